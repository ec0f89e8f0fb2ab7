package scene

import (
	"errors"
	"fmt"
	"os"
)

// Picture draws a figure that stands alone, with a sentence under it.
func Picture(sentence string, draw func(*Canvas)) string {
	c := NewCanvas(Widest)
	draw(c)
	c.caption(sentence)
	return c.SVG(sentence)
}

// SavePicture is Picture for a graded test that has failed. It writes the file that
// mini-redis check has asked for, unless an earlier failure of this run has.
func SavePicture(sentence string, draw func(*Canvas)) {
	file := os.Getenv("MINI_REDIS_PICTURE")
	if _, err := os.Stat(file); file != "" && err != nil {
		_ = os.WriteFile(file, []byte(Picture(sentence, draw)), 0o644) // without it, check tells the failure in words
	}
}

func (c *Canvas) caption(sentence string) { c.Paragraph(c.Bottom()+12, sentence, Style{ID: "caption"}) }

// Still returns the frame that the book prints, with its sentence under it.
func Still(definition Definition, width int) (string, error) {
	r := &run{definition: &definition, seed: 1, recorder: Recorder{width: width, withCaptions: true}}
	r.begin()
	defer r.close()
	for _, action := range definition.Opening {
		if err := r.do(action); err != nil {
			return "", err
		}
	}
	switch {
	case r.failure != "":
		return "", errors.New(r.failure)
	case definition.Still >= r.steps():
		return "", fmt.Errorf("the opening has no step %d", definition.Still)
	default:
		return r.recorder.frames[definition.Still].svg, nil
	}
}
