package conformance

var keyFamily = family{
	name: "keys",
	templates: []string{
		"select <database> ; set <string> <value> ; select 0", "swapdb <database> <database>",
		"expiretime <key>", "pexpiretime <key>", "unlink <key> [<key>]", "hmset <hash> <member> <value> [<member>,<value>]",
		"scan 0 count 1000 [match,<pattern>|type,string|type,hash]",
		"select 2 ; flushdb [async|sync] ; select 0", "flushall now",
	},
	values: map[string][2][]string{"<database>": {{"0", "0", "1", "2"}, {"15", "16", "-1", "<integer>"}}},
	blur:   map[string]blurrer{"expiretime": onlyTheSign, "pexpiretime": onlyTheSign, "scan": scannedInAnyOrder(1)},
}
