package book

import (
	"fmt"
	"html"
	"path"
	"regexp"
	"slices"
	"strings"

	"miniredis/final/internal/tools/view"
)

// loneImage is a picture on lines of its own. Its text may be wrapped.
var loneImage = regexp.MustCompile(`(?m)^ *(!\[((?:[^\[\]]|\[[^\[\]]*\])*)\]\(([^()\s]+)\))$`)

// addCaptions shows each picture's text under it.
func (s *site) addCaptions() {
	for name := range s.titles {
		text := s.files[name]
		if !strings.Contains(text, "![") {
			continue
		}
		for _, match := range slices.Backward(loneImage.FindAllStringSubmatchIndex(parsePage(name, text).prose(), -1)) {
			caption := html.EscapeString(strings.Join(strings.Fields(text[match[4]:match[5]]), " "))
			picture := s.fitted(name, text[match[6]:match[7]], caption)
			figure := "<figure>" + picture + "<figcaption>" + caption + "</figcaption></figure>\n"
			text = text[:match[2]] + figure + text[match[3]:]
		}
		s.files[name] = text
	}
}

// fitted returns a picture that a phone can show. A scene's still has a twin of that width. Any other
// picture shrinks to the screen, until a tap checks its box and the theme shows it at full size.
func (s *site) fitted(page, source, caption string) string {
	image := fmt.Sprintf(`<img src="%s" alt="%s">`, source, caption)
	narrow := view.NarrowStill(source)
	if _, hasTwin := s.files[path.Join(path.Dir(page), narrow)]; hasTwin {
		return fmt.Sprintf(`<picture><source media="screen and (max-width: 620px)" srcset="%s">%s</picture>`, narrow, image)
	}

	// The hints are attributes, which the search does not index.
	const form = `<label><input type="checkbox" aria-label="%s"><span class="frame">%s</span>` +
		`<span class="hint" data-fitted="%s" data-enlarged="%s"></span></label>`
	language := s.book.language
	return fmt.Sprintf(form, language.Word("Enlarge the figure"), image,
		language.Word("Tap to enlarge, or turn your phone"), language.Word("Swipe to see the rest, or tap to fit"))
}
