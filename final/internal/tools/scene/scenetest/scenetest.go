// Package scenetest plays a scene in a test, as a reader would.
package scenetest

import (
	"encoding/xml"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
	"miniredis/final/internal/tools/scene"
)

// Reader is at one frame of a scene.
type Reader struct {
	scene.Response
	t      testing.TB
	player *scene.Player
	width  int
}

// Open starts at the first frame of the opening.
func Open(t testing.TB, definition scene.Definition, width int) *Reader {
	r := &Reader{t: t, player: scene.NewPlayer(definition), width: width}
	t.Cleanup(r.player.Close)
	r.Move(scene.Request{})
	return r
}

// Move fails the test if the real code stops.
func (r *Reader) Move(request scene.Request) {
	r.t.Helper()
	request.Moment = r.Moment
	request.Width = r.width
	r.Response = r.player.Handle(request)
	require.Empty(r.t, r.Failure, "at %s", r.Moment)
}

// Act does an action, steps to its end, and returns all that was said on the way.
func (r *Reader) Act(action ...string) (said string) {
	r.t.Helper()
	r.Move(scene.Request{Move: "act", Action: action})
	require.Empty(r.t, r.Refusal, "%v at %s", action, r.Moment)
	return r.finish(func() {})
}

// finish calls look at each frame from this one to the last.
func (r *Reader) finish(look func()) (said string) {
	for {
		look()
		said += r.Says + "\n"
		if r.Step == r.Steps-1 {
			return said
		}
		r.Move(scene.Request{Move: "next"})
	}
}

// Shape is something that is drawn with an ID.
type Shape struct {
	ID    string   `xml:"data-id,attr"`
	Tone  string   `xml:"class,attr"` // such as "accent"
	Lines []string `xml:"text"`
}

// Text returns the shape's label.
func (s Shape) Text() string { return strings.Join(s.Lines, " ") }

// Shapes returns the shapes of this frame whose IDs start so, in the order of their drawing.
func (r *Reader) Shapes(prefix string) []Shape {
	var svg struct {
		Shapes []Shape `xml:"g"`
	}
	require.NoError(r.t, xml.Unmarshal([]byte(r.SVG), &svg), "at %s", r.Moment)
	return slices.DeleteFunc(svg.Shapes, func(s Shape) bool { return s.ID == "" || !strings.HasPrefix(s.ID, prefix) })
}

// Shape returns the one shape with an ID.
func (r *Reader) Shape(id string) Shape {
	r.t.Helper()
	found := slices.DeleteFunc(r.Shapes(id), func(s Shape) bool { return s.ID != id })
	require.Len(r.t, found, 1, "shapes called %s at %s", id, r.Moment)
	return found[0]
}

// Check holds a scene to what every one must do: the opening and random actions
// run without an alarm, and a link to any moment gives the same frame again.
//
// If FRAMES names a folder, the opening's frames are written there, to be looked at.
func Check(t *testing.T, definition scene.Definition) {
	_, err := scene.Still(definition, scene.Widest)
	require.NoError(t, err)

	random := testkit.Rand(t)
	for _, width := range []int{scene.Narrowest, scene.Widest} {
		r := Open(t, definition, width)
		require.Empty(t, r.Refusal)
		r.finish(func() {
			r.requireSound()
			r.keepFrame()
		})

		for range 1 + random.IntN(3) {
			r.Move(scene.Request{Move: "reseed"})
			require.Empty(t, r.Refusal, "the opening must play with any seed")
		}
		for range 25 {
			r.Move(scene.Request{Move: "act", Action: randomAction(random, definition)})
			r.finish(r.requireSound)
		}

		again := scene.NewPlayer(definition)
		linked := again.Handle(scene.Request{Moment: r.Moment, Width: width})
		again.Close()
		require.Equal(t, r.SVG, linked.SVG, "the link %s must give the same frame again", r.Moment)
	}
}

func (r *Reader) requireSound() {
	require.False(r.t, r.IsBroken, "at %s: %s", r.Moment, r.Says)
	require.NotEmpty(r.t, r.Says, "at %s", r.Moment)
	require.NotEmpty(r.t, r.Shapes(""), "at %s", r.Moment)
	require.NotContains(r.t, r.SVG, "%!", "a format is wrong at %s", r.Moment)
	require.NotContains(r.t, r.SVG, `"NaN`, "at %s", r.Moment)
}

func (r *Reader) keepFrame() {
	if dir := os.Getenv("FRAMES"); dir != "" {
		name := strconv.Itoa(r.width) + "-" + strconv.Itoa(1000 + r.Step)[1:] + ".svg"
		require.NoError(r.t, os.WriteFile(filepath.Join(dir, name), []byte(r.SVG), 0o644))
	}
}

// awkwardTexts must stay text, and must not break a layout.
var awkwardTexts = []string{"", `</text><script>"&'`, "键 \x00\r\n", strings.Repeat("W", 500)}

func randomAction(random *rand.Rand, definition scene.Definition) scene.Action {
	if definition.Idle != nil && random.IntN(2) == 0 {
		return definition.Idle
	}
	control := definition.Controls[random.IntN(len(definition.Controls))]
	action := scene.Action{control.Verb}
	for _, field := range control.Fields {
		action = append(action, randomValue(random, field))
	}
	return action
}

func randomValue(random *rand.Rand, field scene.Field) string {
	switch {
	case random.IntN(3) == 0:
		return field.Default
	case field.Choices != nil:
		return field.Choices[random.IntN(len(field.Choices))]
	case field.Kind == "number":
		return strconv.Itoa(field.Min + random.IntN(field.Max-field.Min+1))
	default:
		text := []rune(awkwardTexts[random.IntN(len(awkwardTexts))])
		return string(text[:min(len(text), field.Max)])
	}
}
