package command

import (
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/internal/testkit"
)

func TestOnlyCommandsMarkedWriteChangeData(t *testing.T) {
	var args []string
	var r *rig
	r = newRig(t, Feature{OnChange: func([]byte, string) {
		require.NotZero(t, r.commands.find([]byte(args[0])).Flags&Write, "%q lacks the Write flag", args)
	}})
	generator := testkit.Generator{Random: testkit.Rand(t)}
	for _, args = range generator.Commands(5000) {
		r.do(args...)
	}
}
