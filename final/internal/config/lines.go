package config

import (
	"fmt"
	"slices"
	"strings"

	"miniredis/final/internal/resp"
	"miniredis/final/internal/stage"
)

// Line is a line of a file in Redis's strict syntax, for a reader that has
// directives of its own and needs their words apart.
type Line struct {
	Text  string
	Words []string // none for a comment or an empty line; the first is in lower case
	Where string   // the file and line number
}

// ReadLines reads such a file.
func ReadLines(path string) ([]Line, error) {
	data, err := readBounded(path)
	if err != nil {
		return nil, err
	}
	return SplitLines(path, data)
}

// SplitLines is ReadLines for a file's content. No error quotes a line, which may hold a password.
func SplitLines(path string, data []byte) (lines []Line, err error) {
	text, clean := decode(data)
	for i, text := range strings.Split(strings.TrimRight(text, "\n"), "\n") {
		line := Line{Text: text, Where: fmt.Sprintf("%s:%d", path, i+1)}
		if text = strings.TrimSpace(text); text != "" && hashSize(text) == 0 {
			if err := checkCharacters("", text, clean); err != nil {
				return nil, fmt.Errorf("%s: %w", line.Where, err)
			}
			words, err := resp.SplitWords(nil, []byte(text))
			if err != nil || len(words) == 0 {
				return nil, fmt.Errorf("%s: unbalanced quotes", line.Where)
			}
			for _, word := range words {
				line.Words = append(line.Words, string(word))
			}
			line.Words[0] = strings.ToLower(line.Words[0])
		}
		lines = append(lines, line)
	}
	return lines, nil
}

// LoadLines is Load for the lines that such a reader has left over, and then flags.
func (s *Set) LoadLines(lines []Line, flags []string) error {
	var directives []directive
	for _, line := range lines {
		d := directive{name: line.Words[0], value: strings.Join(line.Words[1:], " "), where: line.Where + ": " + printable(line.Words[0])}
		if len(line.Words) == 1 {
			return fmt.Errorf("%s: needs a value", d.where)
		}
		directives = append(directives, d)
	}
	file, fromFlags, err := parseArgs(flags)
	if err != nil {
		return err
	}
	if file != "" {
		return fmt.Errorf("%s: only one config file may be given", file)
	}
	for _, d := range slices.Concat(directives, fromFlags) {
		if _, known := stage.AddingOption(d.name); known && s.byName[d.name] == nil {
			return fmt.Errorf("%s: only a server that holds data has this option", d.where)
		}
	}
	if err := s.apply(directives); err != nil {
		return err
	}
	return s.Load(flags)
}

// QuoteWord spells a value so that it is read back as one of a Line's words.
func QuoteWord(value string) string {
	quoted := quote(value)
	if quoted == value && strings.Contains(value, " ") {
		return `"` + value + `"`
	}
	return quoted
}
