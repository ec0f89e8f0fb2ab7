package book

import (
	"cmp"
	"context"
	"fmt"
	"html"
	"maps"
	"path"
	"path/filepath"
	"slices"

	"miniredis/final/internal/tools/view"
)

// scenesInSite is the site's folder for the scenes' programs and their shell.
const scenesInSite = "scenes"

// findScene returns a scene with its title in the book's language.
func (b *Book) findScene(name string) (view.Scene, error) {
	scene, err := view.Find(b.home, name)
	if err != nil {
		return scene, err
	}
	return scene.In(b.language)
}

// sceneText is what stands for a scene in plain Markdown, and in the site until the reader runs it.
func (b *Book) sceneText(p *page, name string) (string, error) {
	scene, err := b.findScene(name)
	if err != nil {
		return "", err
	}
	return b.language.Say("![%s](%s)\n\n*This figure is live.* %s Run it with `mini-redis view %s`, and add `--dir .` in your folder to see your own code.",
		scene.Title, relative(p.name, scene.StillPath()), scene.About, name), nil
}

// openScene returns the tag that opens a scene's place in a page of the site, and notes that the site needs its program
// and its narrow still.
func (s *site) openScene(name string) (string, error) {
	scene, err := s.book.findScene(name)
	if err != nil {
		return "", err
	}
	if _, err := s.include(view.NarrowStill(scene.StillPath())); err != nil {
		return "", err
	}
	program := scene.Program()
	s.programs[program.File()] = program
	return fmt.Sprintf(`<div class="scene" data-scene="%s" data-program="%s" data-title="%s">`,
		name, program.File(), html.EscapeString(scene.Title)), nil
}

// shellTags load the shell, which is small. It fetches a program only when the reader asks.
// Both languages use the one copy.
func (s *site) shellTags(pageInSite string) string {
	dir := relative(path.Join(s.top(), pageInSite), scenesInSite)
	return fmt.Sprintf("\n"+`<link rel="stylesheet" href="%s/scene.css">`+"\n"+`<script type="module" src="%[1]s/shell.js"></script>`+"\n", dir)
}

// writeScenes builds the programs that the site's pages use.
func (s *site) writeScenes(ctx context.Context, sourceDir string) error {
	if len(s.programs) == 0 {
		return nil
	}
	programs := slices.SortedFunc(maps.Values(s.programs), func(a, b view.Program) int { return cmp.Compare(a.File(), b.File()) })
	return view.WriteStatic(ctx, s.book.home, filepath.Join(sourceDir, "src", scenesInSite), programs)
}
