// Package command holds the commands and the dispatcher that runs them.
//
// It knows nothing of sockets: a command is a list of arguments that goes in
// and a reply that comes out. Everything the server knows about a command
// stands in its [Spec], and every command runs through [Dispatcher.Dispatch].
//
// Two things hold for every command. One that is refused has changed nothing.
// And its arguments are only borrowed, so whoever keeps one copies it.
package command

// Handler runs one command. It either writes one reply or returns an error,
// which becomes the reply. It checks all its arguments before it changes
// anything, so a refused command has no effect.
type Handler func(*Call) error

// Spec describes one command.
type Spec struct {
	Name string // in lower case
	// Arity counts the arguments, the name among them. -N means N or more.
	Arity int
	Flags Flags
	Keys  KeyRange
	// Member is the argument, if any, that is likely to be a field or member of the key. It is fetched ahead.
	Member int
	// MoreKeys finds the keys that stand in no fixed place. It gets all the
	// arguments, and must cope with any.
	MoreKeys func(args [][]byte) [][]byte
	// MoreKeysAreAll says that Keys only describes the usual case.
	MoreKeysAreAll bool
	// Syntax is the arguments, as in "key [NX | XX] member [member ...]".
	Syntax  string
	Summary string
	Differs string // from Redis, in a sentence; mostly empty
	Handler Handler
	// OnRefusal, if set, runs when the command may not, and words the error.
	OnRefusal func(c *Call, refusal error) error
	// Secret, if set, says which arguments no log or monitor may show.
	Secret func(args [][]byte, i int) bool
	// Subcommands take the place of a Handler in a command such as CONFIG,
	// where the first argument says what to do.
	Subcommands []Spec

	parent   *Spec
	topGroup string // see group
	renamed  bool
	stats    specStats
}

// Flags are facts about a command that the server acts on without running it.
type Flags uint32

const (
	// Write marks a command that may change data.
	Write Flags = 1 << iota
	// Grows marks a write that may need more memory.
	Grows
	// Read marks a command that reads data and names no key. One that names a
	// key and is no Write needs no mark.
	Read
	// Replicates marks a command that is no Write, and yet may have an effect.
	Replicates
	// Blocks marks a command that may wait for a key.
	Blocks
	// Admin marks a command that is about running the server.
	Admin
	// NoScript marks a command that scripts may not call.
	NoScript
	// NoMulti marks a command that a transaction may not hold.
	NoMulti
	// WhileBusy marks a command that is served while a script overruns its time.
	WhileBusy
	// Fast marks a command whose time depends only on the size of its request and reply.
	Fast
	// NoData marks a command that names keys, and neither reads nor writes them.
	NoData
	// Scripted marks a command that runs a script, whose own commands say what it does.
	Scripted
	// Open marks a command that needs no password.
	Open
	// Recorded marks a command that only a log or a primary may send: a later
	// Redis uses it as the effect of one that we have.
	Recorded
	// Probe marks a command by which others judge the server's health. The guards are asked about it.
	Probe
)

// KeyRange says which arguments are keys. A negative Last counts from the end,
// where -1 is the last argument. The zero value means none.
type KeyRange struct{ First, Last, Step int }

var (
	oneKey  = KeyRange{1, 1, 1}
	allKeys = KeyRange{1, -1, 1}
)

// AppendKeys appends the keys among args to keys.
func (r KeyRange) AppendKeys(keys, args [][]byte) [][]byte {
	for i := r.First; i > 0 && i < len(args) && (i <= r.Last || (r.Last < 0 && i <= len(args)+r.Last)); i += r.Step {
		keys = append(keys, args[i])
	}
	return keys
}

func (s *Spec) accepts(argCount int) bool {
	return argCount == s.Arity || (s.Arity < 0 && argCount >= -s.Arity)
}
