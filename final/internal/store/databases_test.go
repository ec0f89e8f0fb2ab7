package store

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"miniredis/final/internal/testkit"
)

func TestNoDatabaseStarvesAnotherOfExpiry(t *testing.T) {
	db := New(testkit.Rand(t))
	fill(db, 0, 1000, 5)
	db.Select(9)
	fill(db, 0, 1, 5)
	db.Select(3)
	db.Now = 6
	for range 2 {
		assert.True(t, db.ExpireInAll(&testkit.Clock{Step: time.Millisecond}, 3*time.Millisecond))
	}
	keys, _ := db.Size(9)
	assert.Zero(t, keys)
	assert.Equal(t, 3, db.Selected())
}
