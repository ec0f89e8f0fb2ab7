package scene

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// counter is a scene that adds up numbers, one at a time, and counts what the player asks of it.
type counter struct {
	*Recorder
	sum  int
	note string
	work *work
}

type work struct{ begun, closed, drawn int }

func (c *counter) Do(action Action) error {
	switch action.Verb() {
	case "add":
		if c.sum+action.Number(0) == 13 {
			return errors.New("that would be unlucky")
		}
		for range action.Number(0) {
			c.sum++
			c.Say("sum %d", c.sum)
		}
	case "note":
		c.note = action.Text(0)
		c.Say("%s", c.note)
	case "tick":
		c.Say("tick")
	case "go":
		c.goWrong(action.Text(0))
	}
	return nil
}

func (c *counter) goWrong(how string) {
	switch how {
	case "wrong":
		c.Alarm("a rule is broken")
	case "unwritten":
		c.Say("about to")
		panic("TODO: task 7, List.Insert")
	case "panic":
		panic(errors.New("boom"))
	case "endless":
		for {
			c.Say("again")
		}
	}
}

func (c *counter) Draw(canvas *Canvas) {
	c.work.drawn++
	canvas.Text(Margin, 20, fmt.Sprint(c.sum, c.note), Style{ID: "sum"})
}

func (c *counter) Close() { c.work.closed++ }

func counting(w *work) Definition {
	return Definition{
		New: func(seed uint64, recorder *Recorder) Scene {
			w.begun++
			return &counter{Recorder: recorder, sum: 100 * int(seed-1), work: w}
		},
		Begins: "nothing yet",
		Controls: []Control{
			Button("add", "Add", Number("amount", 1, 1, 20)),
			Button("note", "Note", Text("words", "", 200)),
			Button("go", "Go", Choice("way", "wrong", "unwritten", "panic", "endless", "silent")),
		},
		Opening: []Action{{"add", "2"}, {"add", "3"}},
		Still:   2,
	}
}

// reader keeps nothing but the moment, as the page does.
type reader struct {
	Response
	player *Player
}

func open(definition Definition, link string) *reader {
	r := &reader{player: NewPlayer(definition)}
	r.Moment = link
	return r.move(Request{})
}

func (r *reader) move(request Request) *reader {
	request.Moment = r.Moment
	r.Response = r.player.Handle(request)
	return r
}

func (r *reader) seek(step int) *reader { return r.move(Request{Move: "seek", Step: step}) }

func (r *reader) act(action ...string) *reader { return r.move(Request{Move: "act", Action: action}) }

func TestMovesStayWithinTheRun(t *testing.T) {
	r := open(counting(&work{}), "")
	assert.Equal(t, "seed=1&step=0&do=add,2&do=add,3", r.Moment)
	assert.Equal(t, 6, r.Steps)
	for _, c := range []struct {
		request Request
		says    string
		hasNext bool
	}{
		{Request{Move: "back"}, "nothing yet", true},
		{Request{Move: "next"}, "sum 1", true},
		{Request{Move: "seek", Step: 99}, "sum 5", false},
		{Request{Move: "next"}, "sum 5", false},
		{Request{Move: "back"}, "sum 4", true},
		{Request{Move: "seek", Step: -9}, "nothing yet", true},
		{Request{Move: "reseed"}, "nothing yet", true},
		{Request{Move: "next"}, "sum 101", true},
		{Request{Move: "reset"}, "nothing yet", true},
		{Request{Move: "next"}, "sum 101", true},
	} {
		r.move(c.request)
		assert.Equal(t, c.says, r.Says, "%+v", c.request)
		assert.Equal(t, c.hasNext, r.HasNext, "%+v", c.request)
		assert.Empty(t, r.Refusal)
	}
}

func TestActingDropsWhatLiesAhead(t *testing.T) {
	for step, want := range map[int]string{
		0: "seed=1&step=1&do=add,1",
		1: "seed=1&step=3&do=add,2&do=add,1", // an action that has begun is finished
		2: "seed=1&step=3&do=add,2&do=add,1",
		5: "seed=1&step=6&do=add,2&do=add,3&do=add,1",
	} {
		assert.Equal(t, want, open(counting(&work{}), "").seek(step).act("add", "1").Moment, "from step %d", step)
	}
}

func TestAFrameIsDrawnOnceAndEveryRunIsClosed(t *testing.T) {
	var w work
	r := open(counting(&w), "").seek(5).seek(1)
	assert.Equal(t, work{begun: 1, drawn: 6}, w)

	r.act("add", "1")
	assert.Equal(t, work{begun: 2, closed: 1, drawn: 7}, w)
	assert.Equal(t, open(counting(&work{}), r.Moment).Response, r.Response)

	r.player.Close()
	assert.Equal(t, w.begun, w.closed)
}

func TestAWidthIsBoundedAndDrawsAnew(t *testing.T) {
	r := open(counting(&work{}), "")
	for asked, drawn := range map[int]int{-1: Narrowest, 500: 500, 1 << 30: Widest} {
		assert.Contains(t, r.move(Request{Width: asked}).SVG, `viewBox="0 0 `+strconv.Itoa(drawn)+" ")
	}
}

func TestARefusalChangesNothing(t *testing.T) {
	for want, request := range map[string]Request{
		"That would be unlucky.":                      {Move: "act", Action: Action{"add", "11"}},
		"Amount must be a whole number from 1 to 20.": {Move: "act", Action: Action{"add", "21"}},
		"Words may have at most 200 characters.":      {Move: "act", Action: Action{"note", strings.Repeat("键", 201)}},
		"Way must be one of: wrong, ":                 {Move: "act", Action: Action{"go", "home"}},
		`This scene has no action "add".`:             {Move: "act", Action: Action{"add"}},
		`This scene has no action "tick".`:            {Move: "act", Action: Action{"tick"}},
		`This scene has no action "".`:                {Move: "act"},
		`There is no move "fly".`:                     {Move: "fly"},
	} {
		r := open(counting(&work{}), "").seek(2)
		before := r.Response
		assert.Contains(t, r.move(request).Refusal, want)
		r.Refusal = ""
		assert.Equal(t, before, r.Response, want)
	}
}

func TestIdleGoesOnUntilTheRunIsFull(t *testing.T) {
	definition := counting(&work{})
	definition.Idle = Action{"tick"}
	r := open(definition, fmt.Sprintf("seed=1&step=999&do=%d*tick", maxActions-1))
	require.True(t, r.HasNext)
	assert.Equal(t, fmt.Sprintf("seed=1&step=%d&do=%[1]d*tick", maxActions), r.move(Request{Move: "next"}).Moment)
	assert.Contains(t, r.move(Request{Move: "next"}).Refusal, "as long as one may be")
	assert.Equal(t, maxActions, r.Step)
}

func TestARunNeverOutgrowsItsLink(t *testing.T) {
	r := open(counting(&work{}), "")
	for i := 0; r.Refusal == ""; i++ {
		require.Less(t, i, maxActions)
		r.act("note", strconv.Itoa(i)+strings.Repeat("键", 190))
	}
	assert.Empty(t, open(counting(&work{}), r.Moment).Refusal)
}

func TestAHostileLinkGivesTheOpening(t *testing.T) {
	opening := open(counting(&work{}), "")
	for link, want := range map[string]string{
		"seed=-1":                          "no whole number",
		"seed=1&step=1e9":                  "no whole number",
		"seed=1&do=0*add,1":                "no whole number",
		"seed=1&do=99999999999999999999*x": "no whole number",
		"seed=1&do=501*add,1":              "at most 500 actions",
		"seed=1&do=300*add,1&do=300*add,1": "at most 500 actions",
		"seed=1&do=400*add,20":             "as long as one may be",
		"seed=1&do=add,%zz":                "invalid URL escape",
		"seed=1&do=add,1,2":                "has no action",
		"seed=1&do=":                       "has no action",
		"seed=1&do=add,13":                 "unlucky",
		"&&":                               "only seed, step and do",
		strings.Repeat("step=1&", 10_000):  "too long",
	} {
		r := open(counting(&work{}), link)
		assert.Regexp(t, "^This link cannot be followed: .*"+want, r.Refusal)
		r.Refusal = ""
		assert.Equal(t, opening.Response, r.Response, want)
	}
}

func TestAMomentSurvivesItsLink(t *testing.T) {
	awkward := Action{"note", "a,b&do=c*2 #%+键\r\n", ""}
	m := Moment{Seed: 1 << 63, Step: 7, Actions: []Action{awkward, awkward, {"2*x"}, {"tick"}}}
	assert.Regexp(t, `^[\w%=&*,+]+$`, m.String())
	parsed, err := ParseMoment(m.String())
	require.NoError(t, err)
	assert.Equal(t, m, parsed)
}

func TestAFailureIsToldAtTheLastFrame(t *testing.T) {
	for how, want := range map[string]string{
		"unwritten": "This needs List.Insert, which you have not written yet. That is task 7.",
		"panic":     "The code has panicked: boom",
		"endless":   "more steps than a whole scene may",
		"silent":    "the action go has recorded no step",
	} {
		r := open(counting(&work{}), "seed=1&do=add,1&do=go,"+how+"&do=add,1")
		assert.Empty(t, r.Failure, "the frames before it can be seen")
		assert.Contains(t, r.seek(9999).Failure, want)
		assert.False(t, r.HasNext)
		assert.Empty(t, r.seek(0).act("add", "1").Failure, "a reader can go another way")
	}
}

func TestASceneThatCannotBeginHasNoFrame(t *testing.T) {
	definition := counting(&work{})
	definition.New = func(uint64, *Recorder) Scene { panic("TODO: task 1, listen") }
	r := open(definition, "")
	for _, move := range []string{"", "next", "back", "reset", "act"} {
		r.move(Request{Move: move, Action: Action{"add", "1"}})
		assert.Contains(t, r.Failure, "This needs listen", move)
		assert.Empty(t, r.SVG)
	}
}

func TestAnAlarmMarksOnlyItsFrame(t *testing.T) {
	r := open(counting(&work{}), "").act("go", "wrong")
	assert.True(t, r.IsBroken)
	assert.False(t, r.act("add", "1").IsBroken)
}

func TestTheStillHasItsSentence(t *testing.T) {
	definition := counting(&work{})
	svg, err := Still(definition, Widest)
	require.NoError(t, err)
	assert.Equal(t, []string{"2", "sum 2"}, textsOf(t, svg))

	svg, err = Still(definition, Narrowest)
	require.NoError(t, err)
	assert.Contains(t, svg, `viewBox="0 0 320 `)

	definition.Still = 6
	_, err = Still(definition, Widest)
	assert.ErrorContains(t, err, "no step 6")

	definition.Opening = []Action{{"go", "panic"}}
	_, err = Still(definition, Widest)
	assert.ErrorContains(t, err, "boom")
}
