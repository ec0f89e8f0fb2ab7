package rdb

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWhatOnlyFinalStoresIsNamed(t *testing.T) {
	for record, want := range map[string]string{
		"\x12\x05queue":          `key "queue" is a list`,
		"\x14\x01k":              "is a set",
		"\x15\x01k":              "is a stream",
		"\xf5\x01f":              "function library",
		"\xfe\x03\x00\x01k\x01v": `key "k" is in database 3`,
	} {
		_, err := load(oldFile(t, record))
		assert.ErrorContains(t, err, want)
	}
}
