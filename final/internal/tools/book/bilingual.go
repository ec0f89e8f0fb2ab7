package book

import (
	_ "embed" // for the scripts
	"fmt"
	"os"
	"path"
	"strings"

	"miniredis/final/internal/tools/translation"
)

// The site is two books of mdBook with the same pages: the English one, and the Chinese one in its folder zh.

var (
	//go:embed language.js
	languageScript string
	//go:embed chinese.js
	chineseScript string
)

const description = "Learn how Redis works by building it, in Go"

const languageStyle = `
/* Its text is an attribute, which the search does not index. */
.language-switch::after { content: attr(aria-label); }
.right-buttons .language-switch { padding: 0 8px; line-height: var(--menu-bar-height); white-space: nowrap; }
.menu-bar .right-buttons .language-switch:any-link { color: var(--links); }
`

const chineseStyle = `
html { font-family: "Open Sans", ` + translation.Fonts + `, sans-serif; }
main { --leading: 1.85; line-break: strict; }
main [lang=en] { --leading: 1.65; }
main :is(h1, h2, h3):lang(zh) { letter-spacing: 0; }

/* Chinese has no italics, and a slanted character is hard to read. */
main em:lang(zh) { font-style: normal; font-weight: bold; }

/* A column may break after any character, and would shrink to one. */
main th:lang(zh) { white-space: nowrap; }
main td:lang(zh) { min-width: 2em; }

main .untranslated { color: var(--icons); font-size: 0.9em; }
`

// top returns the folder of the site's language, from the top of the whole site.
func (s *site) top() string {
	if s.book.language == nil {
		return ""
	}
	return s.book.language.Code()
}

// untranslatedPath returns the source of a page of the Chinese Markdown, since the site has its own way to that.
func untranslatedPath(file string) string {
	if rest, found := strings.CutPrefix(file, "docs/"+translation.Chinese+"/"); found {
		return path.Join(bookDir, rest)
	}
	return file
}

// keepAnchors gives a translated page the anchors of the English one, so any link fits both.
func (s *site) keepAnchors(name, file string) (err error) {
	if !s.book.language.Has(file) {
		return nil
	}
	s.isTranslated[name] = true
	s.files[name], err = s.book.withEnglishAnchors(file, s.files[name], func(heading, anchor string) string {
		return heading + " {#" + anchor + "}"
	})
	return err
}

// addSwitches links each page to itself in the other language, and marks those that are English in the Chinese book.
func (s *site) addSwitches() {
	const link = "\n\n" + `<a class="language-switch" href="%s" hreflang="%s" lang="%[2]s" aria-label="%s"></a>` + "\n"
	for name := range s.titles {
		file := strings.TrimSuffix(name, ".md") + ".html"
		if s.book.language == nil {
			s.files[name] += fmt.Sprintf(link, relative(name, path.Join(translation.Chinese, file)), "zh-CN", "中文")
			continue
		}
		if !s.isTranslated[name] {
			notice := `<p class="untranslated">` + s.book.language.Word("This page has no translation.") + "</p>\n\n"
			if name == sitePath(glossary, false) {
				notice = "" // it is written in both languages
			}
			s.files[name] = notice + translation.MarkEnglish(s.files[name])
		}
		s.files[name] += fmt.Sprintf(link, relative(path.Join(s.top(), name), file), translation.English, "English")
	}
}

// dropWordIndex leaves only the texts in a rendered book's search index, since chinese.js needs no more.
// That spares the reader three quarters of the download. An index of another form is left as it is.
func dropWordIndex(dir string) error {
	file, err := indexIn(dir)
	if err != nil {
		return err
	}
	script, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	before, words, _ := strings.Cut(string(script), `"index":{"body":{"root":`)
	if _, after, found := strings.Cut(words, `,"lang":"`); found {
		return os.WriteFile(file, []byte(before+`"lang":"`+after), 0o644)
	}
	return nil
}

// theme returns mdBook's settings, and what the site adds to its default theme.
func (s *site) theme() map[string]string {
	const head = `<script src="{{ path_to_root }}site.js"></script>` + "\n"
	files := map[string]string{
		"book.toml":      s.settings(),
		"book.css":       style + languageStyle,
		"theme/head.hbs": head,
		"src/site.js":    strings.Join([]string{figureScript, tableScript, resultsScript, languageScript}, "\n"),
	}
	if s.book.language != nil {
		files["book.css"] += chineseStyle
		files["src/site.js"] += "\n" + chineseScript
	}
	return files
}

func (s *site) settings() string {
	language := s.book.language
	if language == nil {
		return settings
	}
	return strings.NewReplacer(`language = "en"`, fmt.Sprintf("language = %q", language.Tag()), description, language.Word(description)).Replace(settings)
}
