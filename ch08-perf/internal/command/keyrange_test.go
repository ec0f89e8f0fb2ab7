package command

import (
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/internal/testkit"
)

func TestSpecsNameTheKeysThatChange(t *testing.T) {
	var args []string
	var r *rig
	r = newRig(t, Feature{OnChange: func(name []byte, _ string) {
		if name != nil {
			require.Contains(t, r.commands.find([]byte(args[0])).Keys.AppendKeys(nil, asBytes(args)), name, "keys of %q", args)
		}
	}})
	generator := testkit.Generator{Random: testkit.Rand(t)}
	for _, args = range generator.Commands(5000) {
		r.do(args...)
	}
}
