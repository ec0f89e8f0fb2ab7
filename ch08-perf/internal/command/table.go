package command

// table finds a command by its name, in any letter case.
type table map[string]*Spec

// maxNameLen is longer than any command's name.
const maxNameLen = 64

func (t table) add(specs []Spec) {
	for i, spec := range specs {
		if t[spec.Name] != nil {
			panic("command defined twice: " + spec.Name)
		}
		t[spec.Name] = &specs[i]
		for j := range spec.Subcommands {
			spec.Subcommands[j].parent = &specs[i]
		}
	}
}

// find returns nil for an unknown name.
func (t table) find(name []byte) *Spec {
	if len(name) > maxNameLen {
		return nil
	}
	// Go looks up map[string(bytes)] without a copy, so nothing is allocated.
	var lower [maxNameLen]byte
	for i, char := range name {
		lower[i] = toLower(char)
	}
	return t[string(lower[:len(name)])]
}

// Is reports whether arg is word, in any letter case. The word is in lower case.
func Is(arg []byte, word string) bool {
	if len(arg) != len(word) {
		return false
	}
	for i, char := range arg {
		if toLower(char) != word[i] {
			return false
		}
	}
	return true
}

func toLower(char byte) byte {
	if 'A' <= char && char <= 'Z' {
		return char + 'a' - 'A'
	}
	return char
}
