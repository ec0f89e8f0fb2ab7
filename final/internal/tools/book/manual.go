package book

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
)

// manualIndex opens with a table that says whom each of the manual's other pages is for. The site groups them by it.
const manualIndex = "docs/usage.md"

var indexRow = regexp.MustCompile(`(?m)^\| (\w[^|]*) \| (\[.*) \|$`)

// group is a row of that table.
type group struct {
	readers string
	files   []string
}

func (b *Book) manualGroups() (groups []group) {
	index, err := b.read(manualIndex)
	if err != nil {
		return nil // a book need not have a manual
	}
	opening, _, _ := strings.Cut(index.text(), "\n## ")
	for _, cells := range indexRow.FindAllStringSubmatch(opening, -1) {
		g := group{readers: cells[1]}
		for _, l := range parsePage(manualIndex, cells[2]).links() {
			g.files = append(g.files, l.file)
		}
		groups = append(groups, g)
	}
	return groups
}

// gapsInManual holds a page to one place in the index, since the sidebar can show it only once.
func (b *Book) gapsInManual(p *page) []error {
	places := 0
	for _, g := range b.manualGroups() {
		for _, file := range g.files {
			if file == p.name {
				places++
			}
		}
	}
	switch places {
	case 0:
		return []error{errors.New("add this page to the table at the top of " + manualIndex)}
	case 1:
		return nil
	default:
		return []error{fmt.Errorf("the table at the top of %s has this page %d times; keep one", manualIndex, places)}
	}
}

func isInManual(file string) bool { return path.Dir(file) == path.Dir(manualIndex) }

// addManual adds the page that lists the manual. Its subpages are those in no group, such as
// the index itself. It returns the entries of the groups, which follow those in the summary.
func (s *site) addManual(pages []string) (entries string) {
	language := s.book.language
	loose := slices.Clone(pages)
	sections := ""
	for _, g := range s.book.manualGroups() {
		var members []string
		for _, file := range g.files {
			if i := slices.Index(loose, sitePath(file, false)); i >= 0 {
				members = append(members, loose[i])
				loose = slices.Delete(loose, i, i+1)
			}
		}
		heading := language.Word("For " + g.readers)
		sections += "\n## " + heading + "\n\n" + s.list(manualList, members)
		// To mdBook an entry with no target is a draft, which it shows and does not link.
		entries += "  - [" + heading + "]()\n" + s.entries("    ", members)
	}
	s.addList(manualList, language.Word("Manual"), language.Word("These pages are for looking things up."), loose)
	s.files[manualList] += sections
	return entries
}
