package translation

import (
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/tools/scene"
)

// These tests hold the tables against the source whose texts they translate.

const (
	checkout = "../../../.."
	tools    = ".."
)

func chinese(t *testing.T) *Language {
	l, err := Open(checkout, Chinese)
	require.NoError(t, err)
	return l
}

func report(t *testing.T, file string, faults []string) {
	t.Helper()
	for _, problem := range inFile(file, faults) {
		t.Error(problem)
	}
}

func readFile(t *testing.T, name string) string {
	text, err := os.ReadFile(name)
	require.NoError(t, err)
	return string(text)
}

// parseTree reads the Go files in and below a folder, but for tests and those with these names.
func parseTree(t *testing.T, dir string, without ...string) (files []*ast.File) {
	require.NoError(t, filepath.WalkDir(dir, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains(without, entry.Name()):
			return fs.SkipDir
		case filepath.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") || slices.Contains(without, entry.Name()):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		files = append(files, file)
		return err
	}))
	return files
}

// stringOf returns the value of a literal, or of a constant of the same file.
func stringOf(expr ast.Node) (text string, isKnown bool) {
	switch expr := expr.(type) {
	case *ast.BasicLit:
		text, err := strconv.Unquote(expr.Value)
		return text, err == nil && expr.Kind == token.STRING
	case *ast.Ident:
		if expr.Obj != nil && expr.Obj.Kind == ast.Con {
			if values := expr.Obj.Decl.(*ast.ValueSpec).Values; len(values) == 1 {
				return stringOf(values[0])
			}
		}
	}
	return "", false
}

func calledName(call *ast.CallExpr) string {
	switch fun := call.Fun.(type) {
	case *ast.SelectorExpr:
		return fun.Sel.Name
	case *ast.Ident:
		return fun.Name
	}
	return ""
}

func matchesIn(t *testing.T, pattern, files string) (texts []string) {
	names, err := filepath.Glob(files)
	require.NoError(t, err)
	require.NotEmpty(t, names)
	for _, name := range names {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(readFile(t, name), -1) {
			texts = append(texts, match[1])
		}
	}
	return texts
}

func TestTheToolsWordsAreThoseOfTheirSource(t *testing.T) {
	needed := slices.Concat(
		matchesIn(t, `Language\.Word "([^"]+)"`, tools+"/view/shell/*.html"),
		matchesIn(t, `\{"ch\d\d-\w+", "([^"]+)"\}`, tools+"/course/stage.go"))
	for _, readers := range matchesIn(t, `(?m)^\| (\w[^|]*) \| \[`, tools+"/../../../docs/usage.md") {
		needed = append(needed, "For "+readers) // the manual's groups in the site
	}
	for _, file := range parseTree(t, tools, "scene") {
		for node := range ast.Preorder(file) {
			if call, ok := node.(*ast.CallExpr); ok && slices.Contains([]string{"Say", "Word"}, calledName(call)) && len(call.Args) > 0 {
				if text, isKnown := stringOf(call.Args[0]); isKnown {
					needed = append(needed, text)
				}
			}
		}
	}
	l := chinese(t)
	report(t, l.path(wordsFile), l.words.compare(needed))

	verb := regexp.MustCompile(`%(\[\d\])?[a-z]`)
	for _, entry := range l.words {
		assert.Len(t, verb.FindAllString(entry.Translated, -1), len(verb.FindAllString(entry.English, -1)), "the values of %q", entry.English)
	}
}

func TestTheShellsWordsAreThoseOfItsScripts(t *testing.T) {
	l := chinese(t)
	tables, err := l.Scenes()
	require.NoError(t, err)
	report(t, l.sceneFile(ShellTable), tables[ShellTable].compare(matchesIn(t, `\bsay\("([^"]+)"`, tools+"/view/shell/*.js")))
}

var twoWords = regexp.MustCompile(`[A-Za-z]{2}[,.:;]? +(%\S+ +)*[A-Za-z]{2}|[a-z]{3} %d|%d [a-z]{2}`)

// sceneTexts returns all strings of some files, and those that a reader may see: labels, and whatever has two words.
func sceneTexts(files []*ast.File) (all, shown []string) {
	labelArgument := map[string]int{"Button": 1, "Number": 0, "Choice": 0, "Heading": 1, "Text": 2, "Paragraph": 1}
	addShown := func(expr ast.Node) {
		if text, isKnown := stringOf(expr); isKnown {
			shown = append(shown, text)
		}
	}
	for _, file := range files {
		ast.Inspect(file, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.CallExpr:
				if i, hasLabel := labelArgument[calledName(node)]; hasLabel && i < len(node.Args) {
					addShown(node.Args[i])
				}
				return calledName(node) != "panic"
			case *ast.KeyValueExpr:
				if key, ok := node.Key.(*ast.Ident); ok && key.Name == "Label" {
					addShown(node.Value)
				}
			case *ast.BasicLit:
				text, _ := stringOf(node)
				all = append(all, text)
				if twoWords.MatchString(text) && !strings.ContainsAny(text, "\r\\<") {
					shown = append(shown, text)
				}
			}
			return true
		})
	}
	return all, shown
}

// compareFormats is [Table.compare] for a scene, which puts some of its texts together from several strings.
func compareFormats(table Table, all, shown []string) (faults []string) {
	for i, text := range shown {
		covers := func(e Entry) bool { return strings.Contains(e.English, strings.TrimSpace(text)) }
		if !slices.ContainsFunc(table, covers) && slices.Index(shown, text) == i {
			faults = append(faults, "lacks "+strconv.Quote(text))
		}
	}
	source := strings.Join(all, "\n")
	for _, entry := range table {
		parts := scene.Verb.Split(entry.English, -1)
		if slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(source, strings.Trim(part, " .")) }) {
			faults = append(faults, "no longer needs "+strconv.Quote(entry.English))
		}
		for _, value := range regexp.MustCompile(`%\d`).FindAllString(entry.Translated, -1) {
			if int(value[1]-'0') >= len(parts) {
				faults = append(faults, strconv.Quote(entry.English)+" has no value "+value)
			}
		}
	}
	return faults
}

func TestTheScenesPhrasesAreThoseOfTheirSource(t *testing.T) {
	l := chinese(t)
	tables, err := l.Scenes()
	require.NoError(t, err)
	all, shown := sceneTexts(parseTree(t, tools+"/scene", "scenetest", "still.go", "moment.go"))
	report(t, l.sceneFile(KitTable), compareFormats(tables[KitTable], all, shown))

	manifests, err := filepath.Glob(checkout + "/workbook/scenes/*/scene.json")
	require.NoError(t, err)
	require.NotEmpty(t, manifests)
	for _, manifest := range manifests {
		var s struct {
			Title, About, Lesson string
			Uses                 []string
		}
		require.NoError(t, json.Unmarshal([]byte(readFile(t, manifest)), &s))
		name := filepath.Base(filepath.Dir(manifest))
		if tables[name] == nil && !slices.Contains(l.Wanted(), "docs/book/"+s.Lesson) {
			continue
		}
		var files []*ast.File
		for _, part := range append(s.Uses, name) {
			// The pictures of failed tests are in English, as the tests are.
			files = append(files, parseTree(t, checkout+"/workbook/scenes/"+part, "picture", "picture.go", "unix", "overlay", "overlay-final")...)
		}
		all, shown := sceneTexts(files)
		report(t, l.sceneFile(name), compareFormats(tables[name], append(all, s.Title, s.About), append(shown, s.Title, s.About)))
	}
}
