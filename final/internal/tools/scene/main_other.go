//go:build !js

package scene

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
)

// With one of these arguments, a program reads a list in JSON from its standard input.
const (
	AskArgument     = "ask"     // requests, which it answers
	PhrasesArgument = "phrases" // those of the language in which to print the still frame
)

// NarrowArgument asks for the still frame that a phone shows.
const NarrowArgument = "narrow"

// Main prints the still frame, unless it has [AskArgument]. In a browser it serves the page.
func Main(definition Definition) {
	work := printStill
	if slices.Contains(os.Args[1:], AskArgument) {
		work = answer
	}
	if err := work(definition); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func printStill(definition Definition) error {
	var phrases []Phrase
	if slices.Contains(os.Args[1:], PhrasesArgument) {
		if err := json.NewDecoder(os.Stdin).Decode(&phrases); err != nil {
			return err
		}
	}
	width := Widest
	if slices.Contains(os.Args[1:], NarrowArgument) {
		width = Narrowest
	}
	svg, err := Still(definition.In(phrases), width)
	fmt.Print(svg)
	return err
}

func answer(definition Definition) error {
	var requests []Request
	if err := json.NewDecoder(os.Stdin).Decode(&requests); err != nil {
		return err
	}
	player := NewPlayer(definition)
	responses := []Response{}
	for _, request := range requests {
		responses = append(responses, player.Handle(request))
	}
	return json.NewEncoder(os.Stdout).Encode(responses)
}
