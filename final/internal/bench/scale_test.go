package bench

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/client"
	"miniredis/final/internal/testkit"
)

func TestScaleReportGivesRatios(t *testing.T) {
	report := &ScaleReport{plan: &ScalePlan{Small: 10, Large: 50}, costs: [2][]cost{
		{{"load", time.Second, 2 << 20}, {"save", time.Second, 0}},
		{{"load", 6 * time.Second, 9 << 20}, {"save", 2 * time.Second, 0}},
	}}
	var text strings.Builder
	require.NoError(t, report.Write(&text))
	assert.Regexp(t, `ratio of 5.0\.(?s:.*)load +1.000 +6.000 +6.0 +2.0 +9.0 +4.5\nsave +1.000 +2.000 +2.0 +unknown +unknown +-\n`, text.String())
}

func TestCheckWholeNoticesOneBadKey(t *testing.T) {
	const keys = 1234
	addr := startInProcess(t)
	s := &server{addr: addr, client: client.Client{Addr: addr.String(), Timeout: testkit.Patience}}
	defer s.client.Close()
	require.NoError(t, s.fill(t.Context(), keys))
	require.NoError(t, s.checkWhole(t.Context(), keys))

	const lastKey = "key:0000bneaaaaa"
	require.NoError(t, s.order("SET", lastKey, "val:0000aaaaaaaa"))
	assert.ErrorContains(t, s.checkWhole(t.Context(), keys), "wrong reply")
	require.NoError(t, s.order("DEL", lastKey))
	assert.ErrorContains(t, s.checkWhole(t.Context(), keys), "holds 1233 keys")
}
