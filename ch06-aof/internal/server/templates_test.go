package server

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"miniredis/internal/stage"
	"miniredis/internal/testkit"
)

func TestEveryDataCommandHasATemplate(t *testing.T) {
	templates := "\n" + strings.Join(slices.Concat(testkit.Templates, testkit.RareTemplates), " \n") + " "
	for _, feature := range assemble(SystemEnv()).features {
		for _, spec := range feature.Commands {
			if adds, _ := stage.AddingCommand(spec.Name); adds == stage.KV {
				assert.Contains(t, templates, "\n"+spec.Name+" ")
			}
		}
	}
}
