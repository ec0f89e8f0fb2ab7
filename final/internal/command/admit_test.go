package command

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyGatesThatAreOnAreAsked(t *testing.T) {
	refusing := func(text Error) *Gate { return &Gate{Check: func(*Call) error { return text }} }
	first, second := refusing("ERR first"), refusing("ERR second")
	second.Turn(true) // before it is installed
	r := newRig(t, Feature{Gate: first}, Feature{Gate: second})
	r.play("PING => -ERR second")

	first.Turn(true)
	first.Turn(true)
	r.play("PING => -ERR first")

	second.Turn(false)
	second.Turn(false)
	r.play("PING => -ERR first")

	first.Turn(false)
	r.play("PING => +PONG")
	require.Zero(t, r.gatesOn, "or every command would go on looking at them")
}
