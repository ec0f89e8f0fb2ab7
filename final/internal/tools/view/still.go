package view

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"miniredis/final/internal/tools/scene"
	"miniredis/final/internal/tools/translation"
	"miniredis/final/internal/tools/workbook"
)

// Stills runs a program of the module in dir on this machine. It returns the frame that the book
// prints, wide and narrow, and the same in Chinese if the scene is translated, by their paths in the course.
func (p Program) Stills(ctx context.Context, home, dir string) (stills map[string]string, err error) {
	language, err := translation.Open(home, translation.Chinese)
	if err != nil {
		return nil, err
	}
	phrases, err := phrasesIn(language)
	if err != nil {
		return nil, err
	}
	stills = map[string]string{}
	err = inScratch(func(scratch string) (err error) {
		program := filepath.Join(scratch, "scene")
		if err := workbook.BuildProgram(ctx, dir, p.mainPackage(), nil, program); err != nil {
			return err
		}
		for file, args := range map[string][]string{p.StillPath(): nil, NarrowStill(p.StillPath()): {scene.NarrowArgument}} {
			if stills[file], err = drawStill(ctx, program, nil, args); err != nil {
				return err
			}
			if phrases[p.Name] == nil {
				continue
			}
			svg, err := drawStill(ctx, program, phrases[p.Name], args)
			if err != nil {
				return err
			}
			stills[language.InBook(file)] = language.WithFonts(svg)
		}
		return nil
	})
	return stills, err
}

// NarrowStill returns the path of a still frame's twin, which is laid out for a phone.
func NarrowStill(file string) string { return strings.TrimSuffix(file, ".svg") + ".narrow.svg" }

func drawStill(ctx context.Context, program string, phrases []scene.Phrase, args []string) (string, error) {
	input, err := json.Marshal(phrases)
	if err != nil {
		return "", err
	}
	cmd := exec.CommandContext(ctx, program, append(args, scene.PhrasesArgument)...)
	cmd.Stdin = bytes.NewReader(input)
	cmd.Stderr = os.Stderr
	svg, err := cmd.Output()
	return string(svg), err
}
