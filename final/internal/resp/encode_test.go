package resp

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestShortNumbersAreSpeltLikeAllOthers(t *testing.T) {
	for n := int64(-300); n <= 300; n++ {
		require.Equal(t, fmt.Sprintf(":%d\r\n", n), string(AppendInt(nil, n)))
	}
}
