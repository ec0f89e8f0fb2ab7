package server

import (
	"miniredis/final/internal/aof"
	"miniredis/final/internal/cluster"
	"miniredis/final/internal/command"
	"miniredis/final/internal/disk"
	"miniredis/final/internal/evict"
	"miniredis/final/internal/insight"
	"miniredis/final/internal/pubsub"
	"miniredis/final/internal/replication"
	"miniredis/final/internal/script"
	"miniredis/final/internal/snapshot"
	"miniredis/final/internal/transaction"
	"miniredis/final/internal/transfer"
)

// listFeatures returns what this stage is made of, in the order of their start.
func (s *Server) listFeatures(env Env) command.Features {
	snapshots := snapshot.NewRunner(s.db, env.Clock, s.loop.Post)
	meanwhile := func() { s.sessions.Interlude() }
	log := aof.New(aof.Parts{
		Process: s.process, Loop: s.loop, Dispatcher: s.dispatcher, DB: s.db, Snapshots: snapshots, Clock: env.Clock, FS: env.FS,
		Meanwhile: meanwhile,
	})
	dump := snapshot.NewDump(s.process, env.FS, snapshots)
	dump.Meanwhile = meanwhile
	dump.Superseded, dump.StopServer, s.shutdown = log.Supersedes, s.stopLoop, dump.Shutdown
	replicas := replication.New(replication.Parts{
		Process: s.process, Loop: s.loop, Dispatcher: s.dispatcher, DB: s.db, Snapshots: snapshots, Clock: env.Clock, FS: env.FS,
		Dump: dump, Log: log,
	})
	dump.Header = replicas.DumpHeader
	s.sessions.AddClass(&replicas.Limit, "slave", replication.Class)
	s.sessions.DropPrimary = replicas.DropPrimary
	broker := pubsub.New(s.dispatcher)
	s.sessions.AddClass(&broker.Limit, pubsub.Class)
	transactions := transaction.New(s.dispatcher, &s.loop.Config.InputLimit)
	node := cluster.New(cluster.Parts{
		Process: s.process, Loop: s.loop, Dispatcher: s.dispatcher, DB: s.db, Sessions: s.sessions, FS: env.FS,
		Replication: replicas, Broker: broker, Transactions: transactions,
	})

	evictor := evict.New(s.dispatcher, env.Heap)

	return command.Features{
		evictor.Figures(),
		s.process.Feature(),
		node.Preparation(),
		s.sessions.Feature(),
		s.loading.Feature(),
		command.Connection().In("connection"),
		s.dispatcher.Greeting().In("connection"),
		s.dispatcher.Access().In("connection"),
		s.sessions.Clients().In("connection"),
		command.Miscellany().In("server"),
		s.dispatcher.Introspection().In("server"),
		command.Configuration(&s.options, func(path, text string) error { return disk.ReplaceText(env.FS, path, text) }).In("server"),
		s.dispatcher.Statistics().In("server"),
		command.Databases(s.db).In("server"),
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
		s.dispatcher.Blocking(func() { s.loop.Post(func() {}) }),
		script.New(s.log, s.dispatcher, s.sessions.Interlude).Feature().In("scripting"),
		transactions.Feature().In("transactions"),
		broker.Feature().In("pubsub"),
		evictor.Feature().In("server"),
		insight.New(s.dispatcher).Feature().In("server"),
		s.dispatcher.Debugging().In("server"),
		s.process.Profiler(),
		s.teaching(log),
		snapshots.Feature(),
		dump.Feature().In("server"),
		log.Feature().In("server"),
		transfer.NewMigrator(s.dispatcher, s.loop.Post).Feature().In("generic"),
		node.Feature().In("cluster"),
		replicas.Feature().In("server"), // after the log, so that the stream is held until the log has it
		s.process.PIDFile(),
	}
}
