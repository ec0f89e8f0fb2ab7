package book

import _ "embed" // for the stylesheet and the scripts

// settings is the book.toml of the site.
const settings = `[book]
title = "Mini-Redis"
description = "` + description + `"
language = "en"

[build]
create-missing = false
# They would take the {{ in Go source for their own.
use-default-preprocessors = false

[output.html]
additional-css = ["book.css"]
no-section-label = true # the chapters' titles have their numbers
smart-punctuation = false # it would turn --flag into a dash

[output.html.fold]
enable = true

# One page with everything would have the solutions too.
[output.html.print]
enable = false

# A search should find the text, and not seven copies of the solutions.
[output.html.search.chapter]
"diffs" = { enable = false }
"source" = { enable = false }
`

// style is what the site adds to mdBook's default theme.
//
//go:embed site.css
var style string

// The scripts of every page. It can be read without them.
var (
	//go:embed figure.js
	figureScript string
	//go:embed table.js
	tableScript string
	//go:embed results.js
	resultsScript string
)

// addNotFound adds the page that a host shows for a wrong address. It has only the one at its top.
func (s *site) addNotFound(hasOtherLanguage bool) {
	if s.book.language != nil {
		return
	}
	text := "# No such page\n\nIt may have moved. Try the search, or the map on [the front page](index.md).\n"
	if hasOtherLanguage {
		text += "\n" + `<p lang="zh-CN">页面不存在，可能已经移走了。请回到<a href="zh/index.html">中文版首页</a>。</p>` + "\n"
	}
	s.files["404.md"] = text
}
