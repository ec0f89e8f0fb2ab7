package browser

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func (p *page) text(selector string) string {
	p.t.Helper()
	run(p, chromedp.WaitVisible(chromedp.CSS(selector)))
	return eval[string](p, "document.querySelector(`"+selector+"`).innerText")
}

func TestTheSwitchKeepsThePageAndThePlace(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	p := newPage(t)
	p.resize(phone)
	p.open(s.url + "02-setup.html#start-your-own")
	assert.Equal(t, "en", eval[string](p, "document.documentElement.lang"))

	// The menu bar hides while the page is scrolled, so the link is clicked by a script.
	const clickSwitch = `setTimeout(() => document.querySelector(".menu-bar .language-switch").click())`
	eval[int](p, clickSwitch)
	assert.Equal(t, "创建你自己的服务器", p.text("html[lang=zh-CN] :target"))
	assert.Equal(t, s.url+"zh/02-setup.html#start-your-own", run(p, chromedp.Location()))
	assert.NotContains(t, p.text("main"), "**", "bold beside Chinese punctuation")
	assert.Contains(t, p.text("main"), "# 首次编译需要几分钟")
	p.shoot("phone")

	eval[int](p, clickSwitch)
	assert.Equal(t, "Start your own", p.text("html[lang=en] :target"))
}

func TestTheChineseBookSaysWhatItIs(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	p := newPage(t)
	p.open(s.url + "zh/")
	assert.Contains(t, p.text("main"), "由 AI 模型译自英文版")
	assert.Contains(t, p.text("#mdbook-sidebar"), "2. 搭建环境与初次使用")
	p.shoot("front")

	p.open(s.url + "zh/manual/usage.html")
	assert.Contains(t, p.text("main .untranslated"), "英文原文")
	assert.Equal(t, "Usage", p.text("main [lang=en] h1"))
	assert.Equal(t, s.url+"manual/usage.html", eval[string](p, `document.querySelector(".language-switch").href`))
}

func TestNoChinesePageShowsItsMarkup(t *testing.T) {
	serveSite(t)
	code := regexp.MustCompile(`(?s)<code.*?</code>|<script.*?</script>`)
	markup := regexp.MustCompile(`.{0,20}(\*\*|\{\{\w+\}\}|\{#|\]\().{0,20}`)
	fronts, err := filepath.Glob(siteDir + "/zh/0*.html")
	require.NoError(t, err)
	lessons, err := filepath.Glob(siteDir + "/zh/0*/*.html")
	require.NoError(t, err)
	require.NotEmpty(t, lessons)
	for _, file := range append(fronts, lessons...) {
		html, err := os.ReadFile(file)
		require.NoError(t, err)
		assert.Empty(t, markup.FindAllString(code.ReplaceAllString(string(html), ""), -1), file)
	}
}

func TestTheSearchWorksInBothLanguages(t *testing.T) {
	t.Parallel()
	s := serveSite(t)
	for name, test := range map[string]struct{ book, query, want string }{
		"English":            {"", "goproxy", "02-setup.html"},
		"inside a sentence":  {"zh/", "偷换代码", "zh/02-setup.html"},
		"across a bold word": {"zh/", "能访问的模块代理", "zh/02-setup.html"},
		"two terms":          {"zh/", "代理 GOPROXY", "zh/02-setup.html"},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPage(t)
			p.open(s.url + test.book + "index.html")
			p.click("#mdbook-search-toggle")
			// While the index loads, as a quick reader would.
			eval[string](p, `document.getElementById("mdbook-searchbar").value = "`+test.query+`"`)
			run(p, chromedp.KeyEvent(" "))
			assert.NotEmpty(t, p.text("#mdbook-searchresults .teaser"))
			p.shoot("results")
			assert.Regexp(t, "^"+regexp.QuoteMeta(s.url+test.want)+`\?.*#if-the-download-fails$`,
				eval[string](p, `document.querySelector("#mdbook-searchresults a").href`))
		})
	}
}

func TestASearchResultNamesItsPageOnce(t *testing.T) {
	t.Parallel()
	p := newPage(t)
	p.open(serveSite(t).url + "index.html?search=backlog")
	assert.Regexp(t, `^7\. Replication » 7\.\d+ The backlog$`, p.text(`#mdbook-searchresults a[href$="-the-backlog"]`))
}

func TestTryItSpeaksChineseInTheChineseBook(t *testing.T) {
	t.Parallel()
	p := newPage(t)
	p.open(serveSite(t).url + "zh/02-setup.html")
	assert.Equal(t, "试一试", p.text(".try-it button"))
	p.click(".try-it button")
	assert.Contains(t, p.look().Says, "客户端发送 GET")
	p.shoot("running")
}

// englishProse has little words that no command, key or name of a function has.
var englishProse = regexp.MustCompile(`(?i)\b(the|and|is|are|has|of|to|an)\b [a-z]`)

func TestTheTranslatedScenesSpeakChinese(t *testing.T) {
	needChromium(t)
	t.Parallel()
	url := startView(t, toolCommand(t, "view", "--locale", "zh"))
	for _, s := range catalog(t) {
		if _, err := os.Stat(checkout + "/translations/zh/scenes/" + s.Name + ".txt"); err != nil {
			continue
		}
		t.Run(s.Name, func(t *testing.T) {
			t.Parallel()
			p := newPage(t)
			p.open(url + s.Name)
			require.Empty(t, p.look().Trouble)
			checkLayout(p, "the opening")
			frames := p.sweep(0)
			p.shootBoth("opening")

			p.press("reset")
			for _, l := range s.script(t) {
				frames = append(frames, p.act(l.Act...)...)
			}
			for _, frame := range frames {
				assert.Regexp(t, `\p{Han}`, frame.Says)
				assert.NotRegexp(t, englishProse, frame.Says+" "+frame.Refusal)
				for _, shape := range frame.Shapes {
					assert.NotRegexp(t, englishProse, shape.Text)
				}
			}
		})
	}
}
