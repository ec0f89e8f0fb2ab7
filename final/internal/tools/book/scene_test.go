package book

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/tools/view"
)

const scenePage = "docs/book/05-storage/01-a.md"

func bookWithScene(t *testing.T, marked string) *Book {
	return fixture(t, map[string]string{
		"workbook/scenes/a/scene.json":         `{"title": "A \"list\"", "about": "Try it.", "lesson": "05-storage/01-a.md", "stages": ["ch05", "ch06"]}`,
		"docs/book/figures/scene-a.svg":        "<svg/>",
		"docs/book/figures/scene-a.narrow.svg": "<svg/>",
		scenePage:                              "# A\n<!-- scene " + marked + " -->\n<!-- end -->\n",
	})
}

func TestASceneMarkerIsAStillThatTheSiteCanRun(t *testing.T) {
	b := bookWithScene(t, "a")
	requireOne(t, b.StaleExcerpts(), 2, "stale scene")
	problems, err := b.Refresh(io.Discard)
	require.NoError(t, err)
	require.Empty(t, problems)
	const still = `![A "list"](../figures/scene-a.svg)`
	assert.Contains(t, textOf(t, b, scenePage), still+"\n\n*This figure is live.* Try it. Run it with 'mini-redis view a'")

	s := &site{book: b, files: map[string]string{}, titles: map[string]string{}, programs: map[string]view.Program{}}
	name, err := s.include(scenePage)
	require.NoError(t, err)
	assert.Contains(t, s.files[name], `<div class="scene" data-scene="a" data-program="a.ch05.wasmz" data-title="A &#34;list&#34;">`+"\n\n"+still)
	assert.Contains(t, s.files[name], `<script type="module" src="../scenes/shell.js">`)
	assert.Contains(t, s.programs, "a.ch05.wasmz")

	s.addCaptions()
	assert.Contains(t, s.files[name], `srcset="../figures/scene-a.narrow.svg"`)
	assert.Contains(t, s.files, "figures/scene-a.narrow.svg")
}

func TestASceneMarkerNeedsItsScene(t *testing.T) {
	requireOne(t, bookWithScene(t, "b").StaleExcerpts(), 2, `no scene "b"; the scenes are a`)
}
