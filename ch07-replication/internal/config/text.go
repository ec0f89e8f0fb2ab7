package config

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// decode turns a file into text as its author saw it: lines that end in LF,
// ordinary spaces, and nothing invisible. What cannot be decoded becomes U+FFFD,
// and clean is then false.
func decode(data []byte) (text string, clean bool) {
	text = string(data)
	if order := utf16Order(data); order != nil {
		text = decodeUTF16(data, order)
	}
	return withoutInvisibles(lineEnds.Replace(text)), utf8.ValidString(text)
}

// utf16Order recognizes UTF-16, which Windows tools write, by its mark, or else by
// what a config file starts with. It returns nil for anything else.
func utf16Order(data []byte) binary.ByteOrder {
	orders := []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}
	for _, order := range orders {
		if len(data) >= 2 && order.Uint16(data) == '\ufeff' {
			return order
		}
	}
	if bytes.IndexByte(data, 0) < 0 {
		return nil
	}
	for _, order := range orders {
		if opening.MatchString(withoutInvisibles(lineEnds.Replace(decodeUTF16(data, order)))) {
			return order
		}
	}
	return nil
}

var opening = regexp.MustCompile(`^\s*[#＃;[A-Za-z]`)

func decodeUTF16(data []byte, order binary.ByteOrder) string {
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	text := string(utf16.Decode(units))
	// A line added with echo >> is not UTF-16, and would pass for Chinese. The
	// zero has it refused even where it has run into a comment.
	if len(data)%2 != 0 || (order == binary.LittleEndian && data[len(data)-1] == '\n') {
		text += "\x00"
	}
	return text
}

// lineEnds also drops DOS's Ctrl-Z, and a byte order mark that was once read as Latin-1.
var lineEnds = strings.NewReplacer(
	"\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\v", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n",
	"\x1a", "", "ï»¿", "")

func withoutInvisibles(text string) string {
	runes := []rune(text)
	var visible strings.Builder
	for i, r := range runes {
		switch {
		case r == '\f' || unicode.Is(unicode.Zs, r):
			visible.WriteByte(' ')
		case !unicode.Is(unicode.Cf, r) || joinsLetters(runes, i):
			visible.WriteRune(r)
		}
	}
	return visible.String()
}

// joinsLetters finds the two invisible characters that are spelling in Persian,
// in Indian scripts and in emoji.
func joinsLetters(runes []rune, i int) bool {
	joins := func(r rune) bool { return r > unicode.MaxLatin1 && unicode.In(r, unicode.L, unicode.M, unicode.So) }
	return (runes[i] == '\u200c' || runes[i] == '\u200d') && i > 0 && i+1 < len(runes) && joins(runes[i-1]) && joins(runes[i+1])
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}
