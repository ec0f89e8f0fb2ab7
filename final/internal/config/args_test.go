package config

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFlagsAsRedisTakesThem(t *testing.T) {
	for _, test := range []struct {
		flags []string
		want  settings
	}{
		{[]string{"--size 64mb", "--port\t1"}, settings{size: 64 << 20, port: 1}},
		{[]string{"--port ", "1"}, settings{port: 1}},
		{[]string{`--text "a  b"`}, settings{text: "a  b"}},
		{[]string{`--text ""`}, settings{}},
		{[]string{"--text a=b"}, settings{text: "a=b"}},
		{[]string{"--text=a b"}, settings{text: "a b"}},
		{[]string{"--text a", "b"}, settings{text: "a b"}},
		{[]string{"--text", `""`}, settings{text: `""`}},
		{[]string{"--text", "--secret", "--port", "1"}, settings{text: "--secret", port: 1}},
		{[]string{"--text", "-", "--port", "1"}, settings{text: "-", port: 1}},
		// This set has no save, so each of these passes only if it means "off".
		{[]string{"--save", `""`}, settings{}},
		{[]string{"--save", "''"}, settings{}},
		{[]string{`--save ""`}, settings{}},
		{[]string{"--save", "--port", "1", "--save"}, settings{port: 1}},
	} {
		got, _, err := load(t, "", test.flags...)
		if assert.NoError(t, err, test.flags) {
			assert.Equal(t, test.want, got, test.flags)
		}
	}
}

func TestAFlagIsNeverTakenForAValue(t *testing.T) {
	for _, flags := range [][]string{
		{"--text", "--port", "1"}, {"--text", "--prot", "1"}, {"--text", "--port=1"}, {"--text", "--port 1"}, {"--text", "--save"},
	} {
		_, _, err := load(t, "", flags...)
		assert.ErrorContains(t, err, "--text: needs a value", flags)
	}
	_, _, err := load(t, "", "--text a --port 1")
	assert.ErrorContains(t, err, "--text: each option needs an argument of its own")
	_, _, err = load(t, "", `--text "secret`)
	assert.EqualError(t, err, "--text: the value has unbalanced quotes")
}

func feedStdin(t *testing.T, text string) {
	path := filepath.Join(t.TempDir(), "stdin")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	file, err := os.Open(path)
	require.NoError(t, err)
	usual := os.Stdin
	os.Stdin = file
	t.Cleanup(func() {
		os.Stdin = usual
		assert.NoError(t, file.Close())
	})
}

func TestStandardInputComesBetweenTheFileAndTheFlags(t *testing.T) {
	feedStdin(t, "port 2\nsize 2")
	got, _, err := load(t, "on yes\nport 1\nsize 1", "--size", "3", "-")
	require.NoError(t, err)
	assert.Equal(t, settings{on: true, port: 2, size: 3}, got)

	feedStdin(t, "port 2\nport x")
	_, set := newSettings()
	assert.ErrorContains(t, set.Load([]string{"-", "--size", "3"}), "standard input:2: port:")
}
