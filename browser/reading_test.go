package browser

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	lessonPage = "05-storage/05-lazy-expiry.html"
	diffPage   = "diffs/ch05.html"
)

var books = map[string]string{"English": "", "Chinese": "zh/"}

func readSite(t *testing.T, name string) string {
	text, err := os.ReadFile(path.Join(siteDir, name))
	require.NoError(t, err)
	return string(text)
}

func (p *page) count(selector string) int {
	p.t.Helper()
	return eval[int](p, "document.querySelectorAll(`"+selector+"`).length")
}

func (p *page) target(link string) string {
	p.t.Helper()
	return eval[string](p, "document.querySelector(`"+link+"`).href")
}

func TestEveryKindOfPageFitsAPhone(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	pages := []string{
		"index.html", "02-setup.html", "05-storage.html", lessonPage, "05-storage/bugs.html", "19-cluster.html", "glossary.html",
		"from-scratch.html", "from-scratch/part-ch03.html", "from-scratch/echo.html", "manual/configuration.html",
		"diffs/index.html", "diffs/ch04.html", "source/files.html", "source/ch05-kv/internal/store/db.go.html",
	}
	for language, book := range books {
		t.Run(language, func(t *testing.T) {
			p := newPage(t)
			p.resize(phone)
			for _, name := range pages {
				p.open(s.url + book + name)
				assert.Empty(t, inspect[[]string](p, "overflows"), name)
				assert.Empty(t, inspect[[]string](p, "foreignRequests"), name)
			}
		})
	}
}

func TestAFigureHasACaptionAndCanBeEnlarged(t *testing.T) {
	t.Parallel()
	const width = `document.querySelector("figure img").clientWidth`
	const hint = `getComputedStyle(document.querySelector("figure .hint"), "::after").content`
	p := newPage(t)
	p.resize(phone)
	p.open(serveSite(t).url + lessonPage)
	assert.Equal(t, "Lazy expiry checks a key when it is looked up", p.text("figcaption"))
	assert.InDelta(t, phone-10, eval[int](p, width), 10, "all of the screen, but for a scroll bar")
	assert.Contains(t, eval[string](p, hint), "Tap to enlarge")

	p.click("figure img")
	assert.Equal(t, 720, eval[int](p, width))
	assert.Contains(t, eval[string](p, hint), "Swipe")
	assert.InDelta(t, 720/2, inspect[float64](p, "middleOfTheFigure"), 2, "the click was in the middle")
	assert.Empty(t, inspect[[]string](p, "overflows"))

	p.click("figure .hint")
	assert.InDelta(t, phone-10, eval[int](p, width), 10)
}

func TestAPhoneGetsAStillOfItsOwnWidth(t *testing.T) {
	t.Parallel()
	const still = `document.querySelector(".scene[data-scene=skiplist] img")`
	s := serveSite(t)
	p := newPage(t)
	for _, book := range books {
		for window, drawn := range map[int64]int{phone: 320, wide: 720} {
			p.resize(window)
			p.open(s.url + book + skiplistPage)
			assert.Equal(t, drawn, eval[int](p, still+".naturalWidth"))
			assert.InEpsilon(t, drawn, eval[int](p, still+".clientWidth"), 0.05, "its words keep their size")
		}
	}
}

func TestAPhoneShowsARowOfSentencesAsAParagraph(t *testing.T) {
	t.Parallel()
	const cell = `document.querySelector("#connection + .table-wrapper td:nth-child(3)")`
	const heading = `getComputedStyle(` + cell + `, "::before").content`
	s := serveSite(t)
	p := newPage(t)
	p.open(s.url + "manual/commands.html")
	assert.Equal(t, "none", eval[string](p, heading))

	p.resize(phone)
	p.open(s.url + "manual/commands.html")
	assert.Equal(t, `"Does"`, eval[string](p, heading))
	assert.Greater(t, eval[int](p, cell+".clientWidth"), 300)

	p.open(s.url + "19-cluster.html")
	assert.Zero(t, p.count(".stacked"), "these tables fit as they are")
}

func TestEveryLessonHasNeighboursAndCaptions(t *testing.T) {
	serveSite(t)
	for _, book := range books {
		lessons, err := fs.Glob(os.DirFS(siteDir), book+"[0-9][0-9]-*/*.html")
		require.NoError(t, err)
		require.NotEmpty(t, lessons)
		for _, name := range lessons {
			html := readSite(t, name)
			assert.Equal(t, 2, strings.Count(html, `class="pager-`), name)
			assert.Equal(t, strings.Count(html, "<img "), strings.Count(html, "<figcaption"), name)
		}
	}
}

func TestNextAndPreviousFollowTheReadingOrder(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	p := newPage(t)
	for _, book := range books {
		p.open(s.url + book + lessonPage)
		assert.Contains(t, p.text(".pager-next"), "5.6 ")
		assert.Equal(t, s.url+book+"05-storage/06-set-options.html", p.target(".pager-next"))
		assert.Equal(t, s.url+book+"05-storage/04-expire-ttl.html", p.target(".pager-previous"))
	}
}

func TestSolutionsAreBehindAWarning(t *testing.T) {
	t.Parallel()
	const showsCode = `document.querySelector("main pre").checkVisibility()`
	s := serveSite(t)
	p := newPage(t)
	for name, warning := range map[string]string{
		diffPage: "Solutions ahead",
		"zh/source/ch05-kv/internal/store/db.go.html": "下面有答案",
	} {
		p.open(s.url + name)
		assert.Contains(t, p.text(".solution-warning"), warning)
		assert.False(t, eval[bool](p, showsCode), name)
		p.click(".solution > summary")
		assert.True(t, eval[bool](p, showsCode), name)
	}
	assert.NoFileExists(t, siteDir+"/print.html")
}

func TestTheSearchQuotesNoSolution(t *testing.T) {
	serveSite(t)
	for _, book := range books {
		names, err := fs.Glob(os.DirFS(siteDir), book+"searchindex*")
		require.NoError(t, err)
		require.Len(t, names, 1)
		index := readSite(t, names[0])
		assert.True(t, strings.Contains(index, `"from-scratch/echo.html#`), "the steps are searched")
		assert.Empty(t, regexp.MustCompile(`"(diffs|source)/[^"]*\.html|Hint 3 \w`).FindString(index))
	}
}

func TestTheSidebarStaysShort(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	p := newPage(t)
	for _, name := range []string{"index.html", lessonPage, "from-scratch/echo.html", "source/ch05-kv/internal/store/db.go.html"} {
		p.open(s.url + name)
		shown := eval[int](p, `[...document.querySelectorAll(".sidebar a[href]")].filter((link) => link.checkVisibility()).length`)
		assert.Greater(t, shown, 20, name)
		assert.Less(t, shown, 70, name)
	}
}

func TestTheSidebarGroupsTheManual(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	p := newPage(t)
	for book, heading := range map[string]string{"": "For operators", "zh/": "面向运维人员"} {
		p.open(s.url + book + "manual/commands.html")
		// This is another group than that of the open page.
		group := p.text(`.sidebar li:has(> ol > li > span > a[href$="manual/cluster.html"])`)
		assert.Regexp(t, `(?s)^`+heading+`\n.*\nCluster\n`, group)
		assert.NotContains(t, group, "Commands")
	}
}

func TestTheFrontPagePlaysASceneAndHasAMap(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	for language, book := range books {
		t.Run(language, func(t *testing.T) {
			p := newPage(t)
			p.open(s.url + book)
			assert.False(t, p.look().IsPlaying, "with reduced motion")
			p.shootBoth("front")

			p.prefer("light", "no-preference")
			p.open(s.url + book)
			shown := p.await("the next step", func(v view) bool { return v.Step > 0 })
			assert.NotEmpty(t, shown.Shapes)
			assert.Equal(t, s.url+book, run(p, chromedp.Location()))

			assert.Equal(t, s.url+book+"01-architecture.html", p.target(".actions a"))
			assert.Equal(t, 9, p.count(".route .stop"))
			assert.Equal(t, 1, p.count(`.stop:has(a[href="02-setup.html"]) .branch a[href="from-scratch.html"]`))
			assert.Equal(t, 1, p.count(`.stop:has(a[href="07-replication.html"]) .branch a[href="19-cluster.html"]`))
			assert.Regexp(t, `7.* · 10 .* · 5\.5 `, p.text(`.card:has(a[href="19-cluster.html"]) .facts`))
		})
	}
}

// A host shows 404.html at any depth, so that page alone is built for the site's path: SITE_PATH, or the top.
func TestAWrongAddressLeadsBack(t *testing.T) {
	t.Parallel()
	serveSite(t)
	notFound := readSite(t, "404.html")
	base := regexp.MustCompile(`<base href="(.*?)/">`).FindStringSubmatch(notFound)
	require.NotNil(t, base)
	wrong := base[1] + "/no/such/page.html"

	host := http.NewServeMux()
	host.Handle(base[1]+"/", http.StripPrefix(base[1], http.FileServer(http.Dir(siteDir))))
	// With a status of 404 the console would have an error, and here only a missing stylesheet or script should cause one.
	host.HandleFunc(wrong, func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, siteDir+"/404.html") })
	server := httptest.NewServer(host)
	t.Cleanup(server.Close)

	p := newPage(t)
	p.open(server.URL + wrong)
	assert.Equal(t, "No such page", p.text("main h1"))
	assert.Equal(t, server.URL+base[1]+"/index.html", p.target("main p a"))
	assert.Equal(t, server.URL+base[1]+"/01-architecture.html", p.target(`.sidebar a[href*="01-"]`))
}
