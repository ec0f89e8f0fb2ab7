package aof

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestABatchGathersUntilAQuietTurn(t *testing.T) {
	var g gathering
	assert.False(t, g.goesOn(false, 30, 0), "the disk is busy")
	assert.True(t, g.goesOn(true, 30, 1), "replies are about to leave")
	assert.True(t, g.goesOn(true, 60, 1), "a write has come")
	assert.False(t, g.goesOn(true, 60, 1), "nothing has happened")
	assert.False(t, g.isOn(), "the loop may sleep")
}

func TestSteadyWritesCannotKeepABatchOpen(t *testing.T) {
	var g gathering
	for turn := 1; turn <= 3*(mostGatheringTurns+1); turn++ {
		assert.Equal(t, turn%(mostGatheringTurns+1) != 0, g.goesOn(true, turn, 0), "turn %d", turn)
	}
}
