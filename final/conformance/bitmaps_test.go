package conformance

import (
	"strings"
	"testing"
)

var bitmapFamily = family{
	name: "bitmaps",
	templates: []string{
		"set <string> <bits>", "setbit <string> <bitoffset> <bit> ; object encoding <1>", "getbit <string> <bitoffset>",
		"bitcount <string> [<bitindex>]", "bitcount <string> <bitindex> <bitindex> [byte|bit|bit|word]",
		"bitpos <string> <bit> [<bitindex>]", "bitpos <string> <bit> <bitindex> <bitindex> [byte|bit|bit|word]",
		"bitop and|or|xor|not|nand <string> <string> [<string>] ; object encoding s1",
		"bitfield <string> [get,<width>,<place>|set,<width>,<place>,<operand>|incrby,<width>,<place>,<operand>|overflow,<rule>]",
		"bitfield <string> overflow <rule> set|incrby <width> <place> <operand> [incrby,<width>,<place>,<operand>] ; get <1>",
		"bitfield_ro <string> [get,<width>,<place>|get,<width>,<place>|overflow,<rule>|set,u8,0,1]",
	},
	values: map[string][2][]string{
		"<bits>": {{"\xff\xff\xff", "\x00\x00\x00", "\x0f\xf0\x55", strings.Repeat("\xff", 30) + "\xfe", strings.Repeat("\x00", 17) + "\x01"},
			{"<value>"}},
		"<bit>":       {{"0", "1"}, {"2", "-1", "<notint>"}},
		"<bitoffset>": {{"0", "1", "7", "8", "13", "63", "100"}, {"2047", "5000", "-1", "4294967296", "#1", "<notint>"}},
		"<bitindex>":  {{"<index>", "<index>", "5", "8", "12", "23", "-9", "200"}, {"<integer>"}},
		"<width>":     {{"u1", "u4", "u8", "u63", "i1", "i5", "i8", "i32", "i63", "i64"}, {"u64", "i65", "i0", "I8", "u", "", "u08"}},
		"<place>":     {{"0", "0", "#1", "#3", "<bitoffset>"}, {"#", "#-1", "##1", "#4294967296"}},
		"<operand>": {{"0", "1", "-1", "127", "-128", "255", "9223372036854775807", "-9223372036854775808", "<integer>"},
			{"-9223372036854775681", "-9223372036854775680", "4611686018427387904", "-4611686018427387905"}},
		"<rule>": {{"wrap", "sat", "sat", "fail"}, {"SAT", "never"}},
	},
}

func TestBitmaps(t *testing.T) {
	playScripts(t, map[string]string{
		"single bits": `
			SETBIT k 9 1 => :0
			SETBIT k 9 1 => :1
			SETBIT k 23 0 => :0
			GET k => "\x00@\x00"
			GETBIT k 9 => :1
			GETBIT k 4294967295 => :0
			GETBIT k 4294967296 => -ERR bit offset is not an integer or out of range`,
		"counting and finding": `
			SET k "\xff\xf0\xff"
			BITCOUNT k => :20
			BITCOUNT k -2 -1 => :12
			BITCOUNT k 6 17 BIT => :8
			BITPOS k 0 => :12
			BITPOS k 1 12 -1 BIT => :16
			BITPOS k 0 2 => :24
			BITPOS k 0 2 2 => :-1
			BITPOS missing 1 => :-1`,
		"combining": `
			MSET a "\x0f\x0f" b "\x3c"
			BITOP AND r a b => :2
			GET r => "\f\x00"
			BITOP OR r b a => :2
			GET r => "?\x0f"
			BITOP XOR r r a => :2
			GET r => "0\x00"
			BITOP NOT r r => :2
			GET r => "\xcf\xff"
			BITOP OR r missing => :0
			EXISTS r => :0`,
		"fields": `
			BITFIELD k SET u8 #1 200 GET i8 8 GET u4 6 => [:0 :-56 :3]
			BITFIELD k INCRBY u8 8 100 OVERFLOW SAT INCRBY u8 8 300 OVERFLOW FAIL INCRBY u8 8 1 => [:44 :255 nil]
			BITFIELD_RO k GET i64 8 => [:-72057594037927936]
			BITFIELD_RO k SET u8 0 1 => -ERR BITFIELD_RO only supports the GET subcommand
			BITFIELD k SET u8 0 1 GET u64 0 => -ERR Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is.
			GET k => "\x00\xff"`,
	})
}

func TestBitfieldThatOnlyGrowsAStringIsLogged(t *testing.T) {
	n := startOurs(t, "--appendonly", "yes")
	n.Expect("BITFIELD k OVERFLOW FAIL SET u1 23 2", "[nil]")
	n.restartCopy(startOursIn, "--appendonly", "yes").Expect("STRLEN k", ":3")
}
