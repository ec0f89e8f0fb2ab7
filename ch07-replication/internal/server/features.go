package server

import (
	"miniredis/internal/aof"
	"miniredis/internal/command"
	"miniredis/internal/replication"
	"miniredis/internal/snapshot"
)

// listFeatures returns what this stage is made of, in the order of their start.
func (s *Server) listFeatures(env Env) command.Features {
	snapshots := snapshot.NewRunner(s.db, env.Clock, s.loop.Post)
	dump := snapshot.NewDump(s.process, env.FS, snapshots)
	log := aof.New(aof.Parts{
		Process: s.process, Loop: s.loop, Dispatcher: s.dispatcher, DB: s.db, Snapshots: snapshots, Dump: dump, Clock: env.Clock, FS: env.FS,
	})
	dump.Marker = log.DumpMarker
	dump.StopServer = s.stopLoop
	s.shutdown = dump.Shutdown
	replicas := replication.New(replication.Parts{
		Process: s.process, Loop: s.loop, Dispatcher: s.dispatcher, DB: s.db, Snapshots: snapshots, Clock: env.Clock, FS: env.FS,
		Dump: dump, Log: log,
	})
	dump.Header = replicas.DumpHeader
	s.sessions.AddClass(&replicas.Limit, "slave", replication.Class)

	return command.Features{
		s.process.OwnFolder(&s.options),
		s.process.Feature(),
		s.sessions.Feature(),
		command.Connection(),
		command.Configuration(&s.options),
		s.dispatcher.Statistics(),
		command.Keys(s.db),
		command.Strings(),
		command.Hashes(),
		command.Compatibility(),
		command.SortedSets(),
		s.dispatcher.Expiry(),
		snapshots.Feature(),
		dump.Feature(),
		log.Feature(),
		replicas.Feature(), // after the log, so that the stream is held until the log has it
	}
}
