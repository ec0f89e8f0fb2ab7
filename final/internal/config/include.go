package config

import (
	"fmt"
	"path/filepath"
	"strings"
)

// maxIncluded ends a file that includes itself.
const maxIncluded = 100

// readIncluding reads a file, with the files that it includes in their places.
func readIncluding(path string, budget *int) (all []directive, err error) {
	if *budget--; *budget < 0 {
		return nil, fmt.Errorf("%s: more than %d files are included; does one include itself?", path, maxIncluded)
	}
	lines, err := readFile(path)
	for _, line := range lines {
		if line.name != "include" {
			all = append(all, line)
			continue
		}
		paths := []string{line.value}
		if strings.ContainsAny(line.value, "*?[") {
			if paths, err = filepath.Glob(line.value); err != nil {
				return nil, fmt.Errorf("%s: %w", line.where, err)
			}
		}
		for _, path := range paths {
			included, err := readIncluding(path, budget)
			if err != nil {
				return nil, err
			}
			all = append(all, included...)
		}
	}
	return all, err
}
