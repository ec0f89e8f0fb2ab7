package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type settings struct {
	port  int
	on    bool
	size  int64
	text  string
	added string
}

func newSettings() (*settings, *Set) {
	var s settings
	var set Set
	set.Add(
		Option{Name: "port", Value: Int(&s.port, 0, 65535)},
		Option{Name: "on", Aliases: []string{"x.on"}, Value: Bool(&s.on)},
		Option{Name: "size", Value: Size(&s.size, 0)},
		Option{Name: "text", Value: String(&s.text)},
		Option{Name: "add", Value: Value{
			Set:   func(text string) error { s.added += text; return nil },
			Reset: func() { s.added = "" },
		}},
	)
	return &s, &set
}

func load(t *testing.T, file string, flags ...string) (settings, *Set, error) {
	s, set := newSettings()
	path := filepath.Join(t.TempDir(), "my.conf")
	require.NoError(t, os.WriteFile(path, []byte(file), 0o600))
	err := set.Load(append([]string{path}, flags...))
	return *s, set, err
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for file, want := range map[string]settings{
		"port 1\non yes":                     {port: 1, on: true},
		"port=1\nx.on=true":                  {port: 1, on: true},
		"\ufeffPORT\t1\r\n\r\n  On = ON\r\n": {port: 1, on: true},
		"# “note”\nport 1 # why\ron 1 #so":   {port: 1, on: true},
		"\xff\xfeo\x00n\x00=\x001\x00":       {on: true},
		"port\u00a01":                        {port: 1},
		`port "1"`:                           {port: 1},
		"size 64 mb":                         {size: 64 << 20},
		"size=1.5GB":                         {size: 3 << 29},
		"size 1g":                            {size: 1e9},
		"size 010":                           {size: 10},
		"text pass#word":                     {text: "pass#word"},
		"text #1":                            {text: "#1"},
		`text "a # \"b\"" # c`:               {text: `a # "b"`},
		"text a=b":                           {text: "a=b"},
		`text = C:\my  数据\it's # c`:          {text: `C:\my  数据\it's`},
		"text='a b'":                         {text: "a b"},
		"add a\nadd b":                       {added: "ab"},
	} {
		got, _, err := load(t, file)
		require.NoError(t, err, "%q", file)
		assert.Equal(t, want, got, "%q", file)
	}
}

func TestErrorsNameLineAndCause(t *testing.T) {
	for file, want := range map[string]string{
		"\nprot 1":          `my.conf:2: prot: unknown option; the nearest known one is "port"`,
		"port 70000":        `my.conf:1: port: "70000" is not a whole number from 0 to 65535`,
		"port # none":       "my.conf:1: port: needs a value",
		"on maybe":          `my.conf:1: on: "maybe" is neither yes nor no`,
		"size 1tb":          `"1tb" is not a size`,
		"size 262.144":      `"262.144" is not a size`,
		"size 9999999999gb": `"9999999999gb" is not from 0 to`,
		"text “a”":          "my.conf:1: text: the value has curly quotes",
		`text "a`:           "my.conf:1: text: the value has unbalanced quotes",
		"o\x00n\x00=\x001":  "save the file as UTF-8",
	} {
		_, _, err := load(t, file)
		assert.ErrorContains(t, err, want)
	}
}

func TestFlagsWinOverTheFile(t *testing.T) {
	got, _, err := load(t, "port 1\non yes\nadd a", "--port=2", "--text", "x", "y", "--add", "b", "--ADD", "c")
	require.NoError(t, err)
	assert.Equal(t, settings{port: 2, on: true, text: "x y", added: "bc"}, got)

	for want, flags := range map[string][]string{
		"--port: needs a value": {"--port", "--on", "yes"},
		"only one config file":  {"--config", "other.conf"},
		"unexpected argument":   {"-p", "1"},
	} {
		_, _, err := load(t, "", flags...)
		assert.ErrorContains(t, err, want)
	}
}

func TestOptionsOfLaterStages(t *testing.T) {
	_, set, err := load(t, "aof.enabled=false\nsave \"\"\nreplicaof NO ONE\naof.prealloc_bytes=1", "--appendonly", "no")
	require.NoError(t, err)
	require.Len(t, set.Notes, 1)
	assert.Regexp(t, "aof.prealloc_bytes has no effect .* ch08-perf adds it", set.Notes[0])

	for file, adds := range map[string]string{
		"aof.enabled=true": "ch06-aof", "save 60 1": "ch06-aof", "appendfsync no": "ch06-aof", "replicaof a 1": "ch07-replication",
	} {
		_, _, err := load(t, file)
		assert.ErrorContains(t, err, adds+" adds it")
	}
}

func TestEmptyFileIsRemarkedOn(t *testing.T) {
	_, set, err := load(t, "# nothing\n")
	require.NoError(t, err)
	assert.Equal(t, []string{"the config file sets nothing, so the defaults apply"}, set.Notes)
}

func TestASizeOfAMillionDigitsIsRefused(t *testing.T) {
	assert.Error(t, Size(new(int64), 0).Set("1."+strings.Repeat("1", 1_000_001)+"gb"))
}
