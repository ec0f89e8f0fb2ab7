package server

import (
	"miniredis/final/internal/command"
	"miniredis/final/internal/disk"
	"miniredis/final/internal/evict"
	"miniredis/final/internal/insight"
	"miniredis/final/internal/script"
	"miniredis/final/internal/transfer"
)

// listFeatures returns what this stage is made of, in the order of their start.
// That is also the order in which guards, gates and sinks are served.
func (s *Server) listFeatures(env Env) command.Features {
	p := s.connect(env)
	evictor := evict.New(s.dispatcher, env.Heap)
	overrun := &overrun{Server: s, parts: p}
	p.snapshots.Meanwhile = overrun.sendOutput
	scripts := script.New(s.log, s.dispatcher, overrun)
	p.node.DeclaresWrites = scripts.DeclaresWrites
	loading, loaded := s.dispatcher.Loading()

	return command.Features{
		evictor.Figures(),
		s.process.OwnFolder(&s.options),
		s.process.Feature(),
		s.process.Supervision(),
		p.node.Preparation(),
		s.sessions.Feature(),
		loading,

		// The connection and the server.
		command.Connection().In("connection"),
		s.dispatcher.Greeting().In("connection"),
		s.dispatcher.Access().In("connection"),
		s.sessions.Clients().In("connection"),
		command.Miscellany().In("server"),
		s.dispatcher.Introspection().In("server"),
		command.Configuration(&s.options, func(path, text string) error { return disk.ReplaceText(env.FS, path, text) }).In("server"),
		s.dispatcher.Statistics().In("server"),
		command.Databases(s.db).In("server"),

		// The data types.
		command.Keys(s.db).In("generic"),
		command.Moving().In("generic"),
		transfer.Feature().In("generic"),
		s.dispatcher.Expiry().In("generic"),
		command.Scanning().In("generic"),
		command.Strings().In("string"),
		command.Lists(s.db).In("list"),
		command.StringShorthands().In("string"),
		s.dispatcher.Substrings().In("string"),
		command.Bitmaps().In("bitmap"),
		command.HyperLogLogs().In("hyperloglog"),
		command.Sets(s.db).In("set"),
		command.Sorting().In("generic"),
		command.Hashes().In("hash"),
		command.SortedSets().In("sorted-set"),
		command.Streams(s.db).In("stream"),
		command.Geo().In("geo"),

		// What works across commands.
		s.dispatcher.Blocking(s.wake),
		scripts.Feature().In("scripting"),
		p.transactions.Feature().In("transactions"),
		p.broker.Feature().In("pubsub"),
		evictor.Feature().In("server"),
		insight.New(s.dispatcher).Feature().In("server"),
		s.dispatcher.Debugging().In("server"),
		s.process.Profiler(),
		s.teaching(p.log),

		// The disk, and other servers.
		p.snapshots.Feature(),
		p.dump.Feature().In("server"),
		p.log.Feature().In("server"),
		p.migrator.Feature().In("generic"),
		p.node.Feature().In("cluster"),
		p.replicas.Feature().In("server"), // after the log, so that the stream is held until the log has it
		s.process.PIDFile(),
		loaded,
		overrun.Feature(),
	}
}

// Features returns what the server is made of, for those who describe it.
func Features() command.Features { return assemble(SystemEnv()).features }
