package config

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const rewriteHeading = "# Set by CONFIG REWRITE"

// Rewritten returns the text of the config file, changed so that it gives the
// options their present values. Comments, and the lines of options that still
// have the file's value, stay as they are. Call Saved once the text is in the file.
func (s *Set) Rewritten() (string, error) {
	if s.File == "" {
		return "", errors.New("The server is running without a config file") //nolint:staticcheck // Redis's text
	}
	data, err := readBounded(s.File)
	if err != nil {
		return "", err
	}
	changed := slices.DeleteFunc(slices.Clone(s.options), func(o *Option) bool {
		return o.Value.Get == nil || o.Derived || o.Value.Get() == s.inFile[o]
	})
	text, clean := decode(data)
	lines := s.withoutLinesOf(changed, strings.Split(strings.TrimRight(text, "\n"), "\n"), clean)
	if len(changed) > 0 && !slices.Contains(lines, rewriteHeading) {
		lines = append(lines, "", rewriteHeading)
	}
	for _, option := range changed {
		value := option.Value.Get()
		if option.Value.Reset != nil && value != "" {
			lines = append(lines, option.Name+` ""`) // or it would add to what an included file says
		}
		lines = append(lines, option.Name+" "+option.spell(cmp.Or(value, switches[option.Name])))
	}
	text = strings.Join(lines, "\n") + "\n"
	if _, err := parseFile(s.File, []byte(text)); err != nil {
		return "", fmt.Errorf("the rewritten file would not load: %w", err)
	}
	return text, nil
}

// withoutLinesOf keeps a dir that comes before an include, whose path may start from there.
func (s *Set) withoutLinesOf(options []*Option, lines []string, clean bool) (kept []string) {
	includeFollows := false
	for _, line := range slices.Backward(lines) {
		name, _, _ := parseLine(strings.TrimSpace(line), clean)
		name = strings.ToLower(name)
		includeFollows = includeFollows || name == "include"
		if !slices.Contains(options, s.byName[name]) || (name == "dir" && includeFollows) {
			kept = append(kept, line)
		}
	}
	slices.Reverse(kept)
	return kept
}

// Saved notes that the file gives the options their present values.
func (s *Set) Saved() {
	s.inFile = map[*Option]string{}
	for _, option := range s.options {
		if option.Value.Get != nil {
			s.inFile[option] = option.Value.Get()
		}
	}
}

// spell returns a value as both we and Redis read it back.
func (o *Option) spell(value string) string {
	switch {
	case o.Name == "user": // its rules need no quotes, and Redis takes none around them
		return value
	case slices.Contains(listOptions, o.Name):
		return quote(value)
	default:
		return QuoteWord(value)
	}
}

var plainValue = regexp.MustCompile(`^[\w./:*-]+( [\w./:*-]+)*$`)

// quote spells as numbers all the bytes that the reader might take for something else.
func quote(value string) string {
	if plainValue.MatchString(value) {
		return value
	}
	quoted := []byte{'"'}
	for _, char := range []byte(value) {
		if char < ' ' || char > '~' || strings.IndexByte(`"\&'`+"`", char) >= 0 {
			quoted = fmt.Appendf(quoted, `\x%02x`, char)
		} else {
			quoted = append(quoted, char)
		}
	}
	return string(append(quoted, '"'))
}
