package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// A path may hold any character, so a slip in one would not fail: the server
// would start, empty, in another folder. These checks refuse a value that is
// far more likely a slip than meant. Straight quotes say that it is meant.

const curlyQuotes = "“”‘’„‟‚«»‹›「」『』＂＇′″´`"

var slips = []struct {
	pattern *regexp.Regexp
	cause   string
}{
	// At the ends only: an apostrophe within a name is fine.
	{regexp.MustCompile(`^[` + curlyQuotes + `]|[` + curlyQuotes + `]$`), `curly quotes or the like; use straight ones (")`},
	{regexp.MustCompile(`^[^"]*"$`), "unbalanced quotes"},
	{regexp.MustCompile(`^(:[ \t=]|[=>：])`), "a second separator; write NAME VALUE or NAME=VALUE"},
	{regexp.MustCompile(`[ \t](;|；|//)`), "what looks like a comment; start one with #"},
	{regexp.MustCompile(`&(nbsp|quot|amp|#\d+);`), "HTML from a web page; type the character itself"},
	{regexp.MustCompile(`[;,；，]$`), "punctuation at its end; remove it"},
	{regexp.MustCompile(`[０-９Ａ-Ｚａ-ｚ＃＝／＼．。－＿]`), "a full-width character; type it in ASCII"},
	{regexp.MustCompile(`[\x{2010}-\x{2013}\x{2212}]`), "a typographic dash; type -"},
}

func checkUnquoted(value string) error {
	for _, slip := range slips {
		if slip.pattern.MatchString(value) {
			return fmt.Errorf("the value has %s, or put the value in straight quotes if it is meant", slip.cause)
		}
	}
	return nil
}

// barePassword is a password as redis.conf has it: one word of ASCII, without quotes.
// Any punctuation in it is meant, as it is for Redis.
var barePassword = regexp.MustCompile(`(?i)^(requirepass|masterauth)[ \t]+[!#-&(-~]{2,}$`)

func checkBarePassword(startsWithEquals bool) error {
	if startsWithEquals {
		return errors.New("the = may or may not be a part of the password; put the password in quotes")
	}
	return nil
}

var (
	quotedPart = regexp.MustCompile(`"(\\.|[^"\\])*"?|'(\\'|[^'])*'?`)
	// safeEscapes are those that a Windows path is unlikely to hold by chance.
	safeEscapes = regexp.MustCompile(`\\[\\"]|\\x[[:xdigit:]]{2}`)
	// redisEscapes are all that Redis writes. A password is no path, and may have any of them.
	redisEscapes   = regexp.MustCompile(`\\[\\"nrtab]|\\x[[:xdigit:]]{2}`)
	passwordOption = regexp.MustCompile(`(?i)^(requirepass|masterauth)$`)
	drivePath      = regexp.MustCompile(`^"[A-Za-z]:\\[^\\]`)
	foreignPath    = regexp.MustCompile(`^([A-Za-z]:[\\/]|\.{0,2}\\|~/|%\w+%|\$\{?[A-Z_]+\}?/)`)
)

// checkQuoted refuses "C:\new\data", which Redis reads as C:, a line feed, and ewdata.
func checkQuoted(name, value string) error {
	escapes := safeEscapes
	if passwordOption.MatchString(name) {
		escapes = redisEscapes
	}
	for _, part := range quotedPart.FindAllString(value, -1) {
		if part[0] == '"' && (drivePath.MatchString(part) || strings.Contains(escapes.ReplaceAllString(part, ""), `\`)) {
			return errors.New(`a backslash between double quotes starts an escape; write \\ or \xHH, or use single quotes`)
		}
	}
	// What stands outside the quotes gets no such trust.
	return checkUnquoted(quotedPart.ReplaceAllString(value, "x"))
}

// checkCharacters takes clean from decode. Once any of a file is not UTF-8, no
// other character outside ASCII can be trusted: 目录 in GBK is Ŀ¼ in UTF-8.
func checkCharacters(name, value string, clean bool) error {
	line := name + value
	if strings.ContainsRune(line, unicode.ReplacementChar) || (!clean && !isASCII(line)) {
		return errors.New("the line has characters in another encoding, such as GBK or Latin-1; save the file as UTF-8")
	}
	for _, r := range line {
		if unicode.IsControl(r) && r != '\t' {
			return fmt.Errorf("the line has the control character %U; remove it", r)
		}
	}
	for _, r := range name {
		if r > unicode.MaxASCII {
			return fmt.Errorf("the name has %#U; type it in ASCII", r)
		}
	}
	return nil
}

// remarkOn returns what to tell the operator of a value that is taken as it stands.
func remarkOn(value string) string {
	if foreignPath.MatchString(value) {
		return "the value is taken letter for letter: a drive, a backslash, ~ or a variable means nothing here"
	}
	return ""
}
