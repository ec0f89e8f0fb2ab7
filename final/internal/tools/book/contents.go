package book

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// Pages that only list others.
const (
	manualList = "manual/index.md"
	sourceList = "source/files.md"
)

// summary returns mdBook's table of contents. What is long in it is folded under a page that lists it.
func (s *site) summary(front string, chapters, diffs, manual []string) string {
	language := s.book.language
	groups := s.addManual(manual)

	// mdBook renders only what the summary lists, so all other pages go under one of their own.
	listed := s.withSubpages(slices.Concat([]string{front, manualList}, chapters, diffs, manual))
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(s.titles)), func(name string) bool { return slices.Contains(listed, name) })
	s.addList(sourceList, language.Word("Source files"), language.Word("The files that the book links to."), others)
	warning := language.Word("Each stage's diff shows what a chapter adds, and so holds the solutions to its tasks.")
	s.addList(solutionList, language.Word("Solutions"), warning, append(diffs, sourceList))

	beyond, _ := slices.BinarySearch(chapters, secondPart)
	scratch, _ := slices.BinarySearch(chapters, scratchPage)
	return fmt.Sprintf("# Summary\n\n[%s](%s)\n", s.titles[front], front) +
		s.part(language.Word("The tutorial"), chapters[:beyond]) +
		s.part(language.Word("Beyond the tutorial"), chapters[beyond:scratch]) +
		s.part(language.Word("Write every line"), chapters[scratch:]) +
		s.part(language.Word("Reference"), []string{manualList}) + groups +
		s.entries("", []string{solutionList})
}

// addList adds a page that links to others, and has them as its subpages.
func (s *site) addList(name, title, about string, pages []string) {
	s.files[name] = fmt.Sprintf("# %s\n\n%s\n\n", title, about) + s.list(name, pages)
	s.titles[name] = title
	s.subpages[name] = pages
	s.isTranslated[name] = true
}

func (s *site) list(from string, pages []string) (text string) {
	for _, page := range pages {
		text += fmt.Sprintf("- [%s](%s)\n", s.titles[page], relative(from, page))
	}
	return text
}

// withSubpages returns the pages and all below them, in reading order.
func (s *site) withSubpages(names []string) (all []string) {
	for _, name := range names {
		all = append(all, name)
		all = append(all, s.withSubpages(s.subpages[name])...)
	}
	return all
}

func (s *site) part(heading string, names []string) string {
	return "\n# " + heading + "\n\n" + s.entries("", names)
}

func (s *site) entries(indent string, names []string) string {
	var text strings.Builder
	for _, name := range names {
		fmt.Fprintf(&text, "%s- [%s](%s)\n", indent, numbered(s.titles[name], name), name)
		text.WriteString(s.entries(indent+"  ", s.subpages[name]))
	}
	return text.String()
}

// lessonPath finds the numbers of the chapter and the lesson, without leading zeros.
var lessonPath = regexp.MustCompile(`^0?(\d+)-[^/]+/0?(\d+)-`)

// numbered puts the number by which other pages refer to a lesson before its title, unless it is there.
func numbered(title, name string) string {
	match := lessonPath.FindStringSubmatch(name)
	if match == nil {
		return title
	}
	number := match[1] + "." + match[2] + " "
	return number + strings.TrimPrefix(title, number)
}
