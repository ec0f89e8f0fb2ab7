package server

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

var twentyIncrements = slices.Repeat([][]string{{"INCR", "n"}}, 20)

func TestTeachingStepWritesEachReply(t *testing.T) {
	c := start(t, "--teaching-step", "write-per-reply").dial()
	before := c.InfoInt("total_writes_processed")
	c.Pipeline(twentyIncrements)
	assert.EqualValues(t, 1+len(twentyIncrements), c.InfoInt("total_writes_processed")-before)
}

func TestTeachingStepsSyncEachCommand(t *testing.T) {
	for step, inLoop := range map[string]bool{"fsync-in-loop": true, "fsync-per-command": false} {
		t.Run(step, func(t *testing.T) {
			s, disk := startOnDisk(t, withLog(t.TempDir(), "--appendfsync", "always", "--loglevel", "debug", "--teaching-step", step)...)
			c := s.dial()
			c.Pipeline(twentyIncrements)
			assert.Len(t, disk.History(logSync), len(twentyIncrements))

			release := disk.Stall(logSync)
			defer release()
			c.Send("INCR n\r\n")
			awaitDisk(t, disk, logSync, len(twentyIncrements)+1)
			if inLoop {
				s.dial()
				requireNoReplyYet(t, c)
				assert.Equal(t, 1, strings.Count(s.log.String(), "client accepted"), "the loop stands still")
			} else {
				awaitTurn(t, s)
				requireNoReplyYet(t, c)
			}
			release()
			assert.EqualValues(t, len(twentyIncrements)+1, c.Receive().Int)

			_, err := Open([]string{"--port", "0", "--teaching-step", step}, SystemEnv())
			assert.ErrorContains(t, err, "needs appendonly yes and appendfsync always")
		})
	}
}
