package book

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"miniredis/final/internal/tools/translation"
	"miniredis/final/internal/tools/view"
)

// Where the site goes, from the top of the checkout.
const (
	SourceDir = "dist/book-src"
	SiteDir   = "dist/book"
)

const (
	bookDir   = "docs/book"
	frontPage = bookDir + "/README.md"
	glossary  = bookDir + "/glossary.md"
	// secondPart is how the name of the first chapter beyond the tutorial begins.
	secondPart = "10-"
)

// site is an mdBook source tree in the making. It starts from the pages in
// docs/, and takes in whatever they link to, so that it stands alone.
type site struct {
	book   *Book
	files  map[string]string // contents, by path in the site
	titles map[string]string // of the files that are pages

	subpages     map[string][]string // of each page that has some, in reading order
	readingOrder []string            // the front page, the chapters and the steps

	programs map[string]view.Program // of the pages' scenes, by file
	tryIts   []tryIt

	isTranslated map[string]bool // of each page
}

// Assemble writes the site's source into [SourceDir].
func (b *Book) Assemble(ctx context.Context) error {
	chinese, err := b.inChinese()
	if err != nil {
		return err
	}
	dir := filepath.Join(b.home, SourceDir)
	english, err := b.assemble(dir, chinese != nil)
	if err != nil {
		return err
	}
	if chinese != nil {
		if _, err := chinese.assemble(filepath.Join(dir, translation.Chinese), true); err != nil {
			return err
		}
	}
	return english.writeScenes(ctx, dir)
}

// assemble writes the source of one language's book.
func (b *Book) assemble(dir string, hasOtherLanguage bool) (*site, error) {
	s, err := b.gather()
	if err != nil {
		return nil, err
	}
	s.addCaptions()
	searchable := s.searchable()
	if hasOtherLanguage {
		s.addSwitches()
	}
	s.addPagers()
	s.addNotFound(hasOtherLanguage)

	files := s.theme()
	for name, text := range s.files {
		files["src/"+name] = text
	}
	for name, text := range searchable {
		files[path.Join(searchSource, name)] = text
	}
	return s, replaceFolder(dir, files)
}

func (b *Book) gather() (*site, error) {
	s := &site{book: b, files: map[string]string{}, titles: map[string]string{}, subpages: map[string][]string{}}
	s.programs = map[string]view.Program{}
	s.isTranslated = map[string]bool{}
	tryIts, err := b.tryIts()
	if err != nil {
		return nil, err
	}
	s.tryIts = tryIts
	var chapters, manual []string
	for _, p := range b.pages {
		if path.Dir(p.name) != bookDir && !isInManual(p.name) {
			continue
		}
		name, err := s.include(p.name)
		if err != nil {
			return nil, err
		}
		switch {
		case p.name == manualIndex:
			manual = slices.Insert(manual, 0, name)
		case isInManual(p.name) || p.name == glossary:
			manual = append(manual, name)
		case p.name != frontPage:
			chapters = append(chapters, name)
		}
		if frontPageName.MatchString(p.name) {
			if s.subpages[name], err = s.includeFolderOf(p); err != nil {
				return nil, err
			}
		}
	}
	front, err := s.include(frontPage)
	if err != nil {
		return nil, err
	}
	if err := s.addSteps(); err != nil {
		return nil, err
	}
	diffs, err := s.addDiffs()
	if err != nil {
		return nil, err
	}
	s.readingOrder = append([]string{front}, s.withSubpages(chapters)...)
	s.files["SUMMARY.md"] = s.summary(front, chapters, diffs, manual)
	return s, nil
}

// includeFolderOf adds the pages in a chapter's folder, and returns their paths in the site.
func (s *site) includeFolderOf(front *page) (names []string, err error) {
	c, err := s.book.chapterOf(front.name)
	if err != nil {
		return nil, err
	}
	for _, file := range c.pages {
		name, err := s.include(file)
		if err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, nil
}

// Render has mdBook turn what [Book.Assemble] wrote into [SiteDir].
func (b *Book) Render(ctx context.Context, log io.Writer) error {
	// The English book comes first, since mdBook empties the folder that it renders into.
	if err := b.render(ctx, "", log); err != nil {
		return err
	}
	if chinese, err := b.inChinese(); chinese == nil || err != nil {
		return err
	}
	if err := b.render(ctx, translation.Chinese, log); err != nil {
		return err
	}
	return dropWordIndex(filepath.Join(b.home, SiteDir, translation.Chinese))
}

func (b *Book) render(ctx context.Context, folder string, log io.Writer) error {
	source := filepath.Join(b.home, SourceDir, folder)
	dir := filepath.Join(b.home, SiteDir, folder)
	if err := mdbook(ctx, source, dir, log); err != nil {
		return err
	}
	return replaceIndex(ctx, filepath.Join(source, searchSource), dir, log)
}

func mdbook(ctx context.Context, source, dir string, log io.Writer) error {
	cmd := exec.CommandContext(ctx, "mdbook", "build", source, "--dest-dir", dir)
	cmd.Stdout = log
	cmd.Stderr = log
	switch err := cmd.Run(); {
	case errors.Is(err, exec.ErrNotFound):
		return errors.New("mdbook is not on PATH. Install mdBook 0.5, for example with \"cargo install mdbook\", " +
			"or read the book as Markdown, from " + frontPage)
	case err != nil:
		return fmt.Errorf("mdbook: %w", err)
	}
	return nil
}

// include adds a file or folder of the checkout, and returns its path in the site.
func (s *site) include(file string) (string, error) {
	file = untranslatedPath(file)
	info, err := fs.Stat(s.book.files(), file)
	if err != nil {
		return "", err
	}
	name := sitePath(file, info.IsDir())
	if _, isThere := s.files[name]; isThere {
		return name, nil
	}
	s.files[name] = "" // pages link to each other
	if info.IsDir() {
		return name, s.addFolder(name, file)
	}

	p, err := s.book.readShown(file)
	if err != nil {
		return "", err
	}
	switch {
	case isImage(file):
		s.files[name] = p.text()
	case isPage(file):
		err = s.addMarkedPage(name, p)
	default:
		code := fenced(language(file), p.text())
		if holdsSolutions(file) {
			code = s.behindWarning(code)
		}
		err = s.addPage(name, parsePage(file, "# "+file+"\n\n"+code))
	}
	return name, err
}

func isImage(file string) bool {
	return slices.Contains([]string{".svg", ".png", ".jpg"}, path.Ext(file))
}

// sitePath puts the book at the top, the manual in manual/ and the rest in source/.
func sitePath(file string, isDir bool) string {
	switch {
	case isDir:
		return path.Join("source", file, "folder.md")
	case !isPage(file) && !isImage(file):
		// mdBook mangles a link that has .md in its middle.
		return path.Join("source", strings.TrimSuffix(file, ".md")+".md")
	case path.Base(file) == "README.md":
		file = path.Join(path.Dir(file), "index.md")
	}
	if name, ok := strings.CutPrefix(file, bookDir+"/"); ok {
		return name
	}
	if name, ok := strings.CutPrefix(file, "docs/"); ok {
		return "manual/" + name
	}
	return "source/" + file
}

// addPage points a page's links at the site's copies of their targets.
func (s *site) addPage(name string, p *page) error {
	text := p.text()
	for _, l := range slices.Backward(p.links()) {
		target, err := s.include(l.file)
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		target = relative(name, target)
		if l.anchor != "" {
			target += "#" + l.anchor
		}
		text = text[:l.from] + target + text[l.to:]
	}
	s.files[name] = text
	s.titles[name] = p.title()
	return nil
}

// addMarkedPage is addPage for a page that may have markers.
func (s *site) addMarkedPage(name string, p *page) error {
	adapted, err := s.adapt(p)
	if err == nil && p.name == frontPage {
		adapted, err = s.dressFront(adapted)
	}
	if err != nil {
		return err
	}
	if err := s.addPage(name, adapted); err != nil {
		return err
	}
	// The shell is no file of the checkout, so its tags come after the links are followed.
	if strings.Contains(s.files[name], `<div class="scene`) {
		s.files[name] += s.shellTags(name)
	}
	return s.keepAnchors(name, p.name)
}

// addFolder links to a folder's files and only names its folders, or one link
// would bring in a whole stage.
func (s *site) addFolder(name, dir string) error {
	entries, err := fs.ReadDir(s.book.files(), dir)
	if err != nil {
		return err
	}
	lines := []string{"# " + dir + "/", ""}
	for _, entry := range entries {
		if entry.IsDir() {
			lines = append(lines, "- `"+entry.Name()+"/`")
		} else if language(entry.Name()) != "" {
			lines = append(lines, fmt.Sprintf("- [`%s`](%[1]s)", entry.Name()))
		}
	}
	return s.addPage(name, parsePage(path.Join(dir, "folder.md"), strings.Join(lines, "\n")+"\n"))
}

// adapt shows above each excerpt the file that it is from, and gives the other markers'
// text a class, by which the theme puts a task in a box and the shell finds a scene.
func (s *site) adapt(p *page) (*page, error) {
	lines := slices.Clone(p.lines)
	s.offerTryIts(p, lines)
	for _, b := range p.blocks {
		words := strings.Fields(b.args)
		switch {
		case b.isExcerpt() && len(words) > 0:
			link := fmt.Sprintf("[%s](%s)", words[0], relative(p.name, words[0]))
			lines[b.marker] = "\n" + b.indent + `<span class="origin">` + link + "</span>\n"
		case b.kind == "scene" && b.end > 0:
			opening, err := s.openScene(b.args)
			if err != nil {
				return nil, err
			}
			lines[b.marker] = "\n" + b.indent + opening
			lines[b.end] = b.indent + "</div>\n"
		case b.kind == "next" && b.end > 0:
			clear(lines[b.marker : b.end+1]) // the pager has that link
		case !b.isFenced() && b.end > 0:
			lines[b.marker] = "\n" + b.indent + `<div class="book-` + b.kind + `">`
			lines[b.end] = b.indent + "</div>\n"
		}
	}
	return parsePage(p.name, strings.Join(lines, "\n")), nil
}

// relative returns how a page links to a target. Both are paths from one top.
func relative(page, target string) string {
	up := ""
	for dir := path.Dir(page); dir != "."; dir = path.Dir(dir) {
		if rest, ok := strings.CutPrefix(target, dir+"/"); ok {
			return up + rest
		}
		up += "../"
	}
	return up + target
}

// language returns "" for a file that is not known to be text.
func language(file string) string { return languages[path.Ext(file)] }

var languages = map[string]string{".go": "go", ".md": "markdown", ".json": "json", ".conf": "text", ".txt": "text", ".mod": "text"}

// fenced picks a fence that is longer than any in the code.
func fenced(language, code string) string {
	fence := "```"
	for strings.Contains(code, fence) {
		fence += "`"
	}
	return fence + language + "\n" + strings.TrimSuffix(code, "\n") + "\n" + fence + "\n"
}

func replaceFolder(dir string, files map[string]string) error {
	if err := os.RemoveAll(dir); err != nil {
		return err
	}
	for name, text := range files {
		name = filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			return err
		}
	}
	return nil
}
