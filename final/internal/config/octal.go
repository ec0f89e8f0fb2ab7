package config

import (
	"fmt"
	"strconv"
)

// Octal is the permissions of a file, such as 770.
func Octal(target *uint32) Value {
	return parsed(target, func(text string) (uint32, error) {
		mode, err := strconv.ParseUint(text, 8, 9)
		if err != nil {
			return 0, fmt.Errorf("%q is not an octal number from 0 to 777", text)
		}
		return uint32(mode), nil
	}, func(mode uint32) string { return strconv.FormatUint(uint64(mode), 8) })
}
