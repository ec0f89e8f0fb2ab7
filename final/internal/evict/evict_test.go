package evict

import (
	"log/slog"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/command"
	"miniredis/final/internal/store"
	"miniredis/final/internal/testkit"
)

// Keyspace messages leave by a job. One that is left over would wait for the next turn, which may be a tick away.
func TestEvictionBetweenCommandsLeavesNoJobBehind(t *testing.T) {
	const keys = 100
	db := store.New(testkit.Rand(t))
	for i := range keys {
		key := db.Write([]byte(strconv.Itoa(i)))
		key.SetString([]byte("v"), store.NoDeadline)
	}
	dispatcher, told := command.NewDispatcher(slog.New(slog.DiscardHandler), db, &testkit.Clock{}), 0
	dispatcher.Install(command.Feature{Listener: &command.Listener{Open: true, Hear: func(command.Event) {
		dispatcher.AfterUnit(func() { told++ })
	}}})
	e := New(dispatcher, nil)
	e.limit, e.policy = 1, "allkeys-random"
	e.apply()

	require.False(t, e.Feature().Work())
	require.Equal(t, keys, told)
}
