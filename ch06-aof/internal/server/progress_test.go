package server

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"miniredis/internal/testkit"
)

func TestOnlyALongLoadLogsItsProgress(t *testing.T) {
	dir := t.TempDir()
	s := start(t, withLog(dir)...)
	s.dial().Pipeline([][]string{{"SET", "k", strings.Repeat("v", 1<<20)}, {"SAVE"}})
	s.stop()

	for source, args := range map[string][]string{`dump\.rdb`: {"--dir", dir}, `incr\.aof`: withLog(dir)} {
		s := startWithClock(t, &testkit.Clock{}, args...)
		assert.NotContains(t, s.log.String(), "still loading")
		s.stop()

		s = startWithClock(t, &testkit.Clock{Step: time.Second}, args...)
		assert.Regexp(t, `still loading.*`+source+` bytes=\d+ percent=[1-9]\d\n`, s.log.String())
		s.stop()
	}
}
