package browser

import (
	"net/http"
	"net/http/httptest"
	"path"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	siteDir   = checkout + "/dist/book"
	subFolder = "/some/course/"

	skiplistPage = "05-storage/15-skiplist-search.html"
)

// site is a plain file server, with the book in a folder below its top.
type site struct {
	url string

	mu       sync.Mutex
	programs []string // that have been fetched
}

func serveSite(t *testing.T) *site {
	needChromium(t)
	require.DirExists(t, siteDir, "make test-browser builds it")
	s := &site{}
	files := http.StripPrefix(subFolder, http.FileServer(http.Dir(siteDir)))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if path.Ext(r.URL.Path) == ".wasmz" {
			s.mu.Lock()
			s.programs = append(s.programs, path.Base(r.URL.Path))
			s.mu.Unlock()
		}
		files.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	s.url = server.URL + subFolder
	return s
}

func (s *site) fetched() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return strings.Join(s.programs, " ")
}

// runScene opens a scene's lesson, and runs it there.
func (s *site) runScene(p *page, name string) view {
	for _, scene := range catalog(p.t) {
		if scene.Name == name {
			p.open(s.url + strings.TrimSuffix(scene.Lesson, ".md") + ".html")
		}
	}
	p.click(`.scene[data-scene="` + name + `"] button[name=run]`)
	return p.look()
}

func TestEverySceneRunsInItsLesson(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	for _, scene := range catalog(t) {
		t.Run(scene.Name, func(t *testing.T) {
			p := newPage(t)
			p.resize(phone)
			shown := s.runScene(p, scene.Name)
			assert.Empty(t, shown.Trouble)
			assert.NotEmpty(t, shown.Shapes)
			assert.Empty(t, shown.Flaws)
			p.shoot("phone")
		})
	}
}

func TestAProgramIsFetchedOnlyWhenAsked(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	p := newPage(t)
	p.open(s.url + skiplistPage)
	run(p, chromedp.WaitVisible(chromedp.CSS(".scene[data-scene=skiplist] button[name=run]")))
	p.shoot("still")
	assert.Empty(t, s.fetched())

	p.click(".scene[data-scene=skiplist] button[name=run]")
	assert.Contains(t, p.look().Shapes, "node-10-0")
	assert.Equal(t, "skiplist.ch05.wasmz", s.fetched())
	p.shoot("running")

	// The book has its own use for these keys.
	assert.Equal(t, 1, p.key(kb.ArrowRight).Step)
	assert.Contains(t, run(p, chromedp.Location()), skiplistPage+"#scene=skiplist&seed=1&step=1&")
}

func TestPauseHoldsTheFrame(t *testing.T) {
	t.Parallel()
	p := newPage(t)
	serveSite(t).runScene(p, "skiplist")
	p.press("play")
	paused := p.press("play")
	time.Sleep(3 * time.Second) // longer than a frame stays while it plays
	assert.Equal(t, paused.Step, p.look().Step)
}

func TestALinkedMomentOpens(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	p := newPage(t)
	p.open(s.url + skiplistPage + "#scene=skiplist&seed=7&step=4&do=insert,45")
	shown := p.look()
	assert.Equal(t, "step 4 of 4, seed 7", shown.Position)
	assert.Equal(t, shape{Text: "45", Tone: "good"}, shown.Shapes["node-45-0"])
	assert.True(t, eval[bool](p, `{
		const box = document.querySelector(".scene.running svg").getBoundingClientRect();
		box.top >= 0 && box.bottom <= innerHeight;
	}`), "the page must scroll to it")

	eval[string](p, `location.hash = "scene=skiplist&seed=1&do=insert,100"`)
	shown = p.await("a refusal", func(v view) bool { return v.Refusal != "" })
	assert.Equal(t, "This link cannot be followed: score must be a whole number from 1 to 99.", shown.Refusal)
	assert.Contains(t, shown.Shapes, "node-10-0")
}

func TestTheStillShowsWithoutScripts(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	p := newPage(t)
	_, err := chromedp.Call(p.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	require.NoError(t, err)
	p.resize(phone)
	p.open(s.url + skiplistPage)
	p.shoot("phone")
	assert.Equal(t, 320, eval[int](p, `document.querySelector(".scene[data-scene=skiplist] img").naturalWidth`))
	assert.Positive(t, eval[int](p, `document.querySelector(".scene[data-scene=skiplist] img").clientHeight`))
	assert.Zero(t, eval[int](p, `document.querySelectorAll(".scene button").length`))
}

func TestASceneFollowsTheBooksTheme(t *testing.T) {
	t.Parallel()
	const light, dark = "rgb(255, 255, 255)", "rgb(22, 27, 34)"
	s := serveSite(t)
	p := newPage(t)
	s.runScene(p, "skiplist")
	assert.Equal(t, light, inspect[string](p, "paperColour"))

	p.click("#mdbook-theme-toggle")
	choose := func(theme string) string {
		p.click("#mdbook-theme-" + theme)
		return inspect[string](p, "paperColour")
	}
	assert.Equal(t, dark, choose("navy"))
	p.shoot("navy")
	p.prefer("dark", "reduce")
	assert.Equal(t, light, choose("rust"), "the reader's choice wins over the system's")
	assert.Equal(t, dark, choose("default_theme"))
}

func TestReducedMotionHasNoAnimation(t *testing.T) {
	t.Parallel()
	const inserted = 4 // the step in which the new node appears
	p := newPage(t)
	p.open(serveSite(t).url + skiplistPage + "#scene=skiplist&seed=1&do=insert,45")
	p.look()
	assert.Zero(t, inspect[int](p, "animationsOfAStep", inserted))
	p.prefer("light", "no-preference")
	p.look()
	assert.Positive(t, inspect[int](p, "animationsOfAStep", inserted))
}

func TestTypedMarkupStaysText(t *testing.T) {
	t.Parallel()
	const markup = `<img src=x id=typed>`
	const countElements = `document.querySelectorAll("#typed, .scene.running img").length`
	s := serveSite(t)
	p := newPage(t)

	p.open(s.url + skiplistPage + "#scene=skiplist&do=%3Cimg+src%3Dx+id%3Dtyped%3E")
	assert.Contains(t, p.look().Refusal, markup)
	assert.Zero(t, eval[int](p, countElements))

	s.runScene(p, "parser")
	p.act("type", markup+`\r\n`)
	frames := p.act("rest")
	assert.Contains(t, frames[len(frames)-1].Shapes["call-0"].Text, `"<img" "src=x" "id=typed>"`)
	assert.Zero(t, eval[int](p, countElements))
}
