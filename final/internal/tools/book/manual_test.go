package book

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func bookWithManual(t *testing.T, rows string) *Book {
	return fixture(t, map[string]string{
		frontPage:                   "# Front",
		glossary:                    "# Glossary",
		manualIndex:                 "# Usage\n\n| For | Pages |\n|---|---|\n" + rows + "\n## More\n\n| others | [a](a.md) |\n",
		"docs/a.md":                 "# A",
		"docs/b.md":                 "# B",
		"docs/c.md":                 "# C",
		"translations/zh/words.txt": "Manual\n= 手册\nFor students\n= 写给学生\nFor operators\n= 写给运维\n",
	})
}

func TestTheManualIsGroupedAsItsIndexIs(t *testing.T) {
	english := bookWithManual(t, "| students | [c](c.md), [a](a.md) |\n| operators | [b](b.md) |\n")
	assert.Empty(t, english.Gaps())
	s, err := english.gather()
	require.NoError(t, err)
	assert.Contains(t, s.files["SUMMARY.md"], `
- [Manual](manual/index.md)
  - [Usage](manual/usage.md)
  - [Glossary](glossary.md)
  - [For students]()
    - [C](manual/c.md)
    - [A](manual/a.md)
  - [For operators]()
    - [B](manual/b.md)
- [Solutions]`)
	assert.Contains(t, s.files[manualList], "## For students\n\n- [C](c.md)\n- [A](a.md)\n\n## For operators\n\n- [B](b.md)\n")
	assert.NotContains(t, s.files[sourceList], "manual/")

	chinese, err := english.inChinese()
	require.NoError(t, err)
	s, err = chinese.gather()
	require.NoError(t, err)
	assert.Contains(t, s.files["SUMMARY.md"], "  - [写给运维]()\n    - [B](manual/b.md)\n")
	assert.Contains(t, s.files[manualList], "## 写给学生\n")
}

func TestEachPageOfTheManualIsInItsIndexOnce(t *testing.T) {
	requireOne(t, bookWithManual(t, "| students | [b](b.md), [c](c.md) |\n").Gaps(), 1, "add this page to the table")
	requireOne(t, bookWithManual(t, "| students | [a](a.md), [b](b.md) |\n| operators | [b](b.md), [c](c.md) |\n").Gaps(), 1, "2 times")
}
