package book

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
)

// chapter is a front page, and the pages in the folder of the same name, if there is one.
type chapter struct {
	front  *page
	folder string
	all    []string // the folder's pages, by name
	pages  []string // those that have a place in the reading order, in that order
}

var (
	frontPageName = regexp.MustCompile(`^` + bookDir + `/\d\d[^/]*\.md$`)
	lessonName    = regexp.MustCompile(`^\d\d-`)
)

// chapterOf returns the chapter that a page belongs to.
func (b *Book) chapterOf(name string) (*chapter, error) {
	if !frontPageName.MatchString(name) {
		name = path.Dir(name) + ".md"
	}
	if !frontPageName.MatchString(name) {
		return nil, errors.New("this page is neither a chapter's front page nor in its folder")
	}
	front, err := b.read(name)
	if err != nil {
		return nil, fmt.Errorf("the chapter has no front page: %w", err)
	}

	c := &chapter{front: front, folder: strings.TrimSuffix(name, ".md")}
	if c.all, err = fs.Glob(b.files(), c.folder+"/*.md"); err != nil {
		return nil, err
	}
	for _, name := range c.all {
		if lessonName.MatchString(path.Base(name)) {
			c.pages = append(c.pages, name)
		}
	}
	for _, l := range front.links() {
		if slices.Contains(c.all, l.file) && !slices.Contains(c.pages, l.file) {
			c.pages = append(c.pages, l.file)
		}
	}
	return c, nil
}

// pageAfter returns the page that the reader turns to, which may be the next chapter's front page.
func (b *Book) pageAfter(name string) (string, error) {
	c, err := b.chapterOf(name)
	if err != nil {
		return "", err
	}
	fronts, err := fs.Glob(b.files(), bookDir+"/[0-9][0-9]*.md")
	if err != nil {
		return "", err
	}
	laterFronts := fronts[slices.Index(fronts, c.front.name)+1:]
	order := slices.Concat([]string{c.front.name}, c.pages, laterFronts)

	switch at := slices.Index(order, name); {
	case at < 0:
		return "", fmt.Errorf("%s does not link to this page, so it has no place in the chapter", c.front.name)
	case at == len(order)-1:
		return "", errors.New("no page follows this one")
	default:
		return order[at+1], nil
	}
}

// Gaps returns what is missing from the chapters that have a folder of pages: a
// lesson for each task, a way to each page, and a way on from it. It also returns the pages that the manual's index lacks.
func (b *Book) Gaps() (problems []Problem) {
	for _, p := range b.pages {
		var gaps []error
		switch {
		case frontPageName.MatchString(p.name):
			gaps = b.gapsInChapter(p)
		case strings.HasPrefix(path.Dir(p.name), bookDir+"/"):
			gaps = b.gapsInPage(p)
		case isInManual(p.name) && p.name != manualIndex:
			gaps = b.gapsInManual(p)
		}
		for _, gap := range gaps {
			problems = append(problems, p.problem(0, gap))
		}
	}
	return problems
}

func (b *Book) gapsInChapter(front *page) (gaps []error) {
	c, err := b.chapterOf(front.name)
	if err != nil {
		return []error{err}
	}
	if len(c.all) == 0 {
		return nil
	}
	tasks, err := b.tasksOf(c)
	if err != nil {
		return []error{err}
	}

	for _, task := range tasks {
		lesson, err := b.read(c.lessonOf(task))
		if err != nil {
			gaps = append(gaps, fmt.Errorf("task %s has no lesson; write %s", task.ID, c.lessonOf(task)))
		} else if !lesson.hasMarker("task", task.ID) {
			gaps = append(gaps, fmt.Errorf("%s lacks <!-- task %s -->", lesson.name, task.ID))
		}
	}
	return gaps
}

func (b *Book) gapsInPage(p *page) (gaps []error) {
	c, err := b.chapterOf(p.name)
	if err != nil {
		return []error{err}
	}
	if !slices.ContainsFunc(c.front.links(), func(l link) bool { return l.file == p.name }) {
		gaps = append(gaps, fmt.Errorf("%s does not link to this page", c.front.name))
	}
	if !p.hasMarker("next", "") {
		gaps = append(gaps, errors.New("the page should end with <!-- next --> and <!-- end -->"))
	}
	return gaps
}
