package testkit

import (
	"os"
	"testing"
)

// Thorough skips a test that is too slow for make test. CI and a soak run it.
func Thorough(t testing.TB) {
	t.Helper()
	if os.Getenv("THOROUGH") == "" && !Soaking() {
		t.Skip("slow; set THOROUGH=1 to run it")
	}
}
