package server

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"miniredis/final/internal/testkit"
)

func TestALongFullSyncLogsItsProgress(t *testing.T) {
	primary := start(t, "--dir", t.TempDir())
	primary.dial().Do("SET", "k", strings.Repeat("v", 1<<20))
	replica := startWithClock(t, &testkit.Clock{Step: time.Second}, "--replicaof", "127.0.0.1", testkit.Port(primary.addr))
	replica.dial().AwaitInfo("master_link_status", "up")
	assert.Regexp(t, `still loading" from=`+primary.addr+` bytes=\d+`, replica.log.String())
}
