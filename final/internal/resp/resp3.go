package resp

// RESP3 gives a type to what RESP2 leaves to convention. A client asks for it
// with HELLO 3; requests stay as they are.
//
//	_\r\n                    null, in place of both of RESP2's
//	,1.5\r\n                 double
//	#t\r\n                   boolean
//	(12345678901234567890\r\n  big number
//	=9\r\ntxt:hello\r\n      verbatim string: a bulk string to be shown as it is
//	%1\r\n+a\r\n:1\r\n       map: a count, then that many names, each with its value
//	~2\r\n:1\r\n:2\r\n       set
//	>2\r\n:1\r\n:2\r\n       push: sent unasked, and no reply to any request
const (
	Null      Kind = '_'
	Double    Kind = ','
	Boolean   Kind = '#'
	BigNumber Kind = '('
	Verbatim  Kind = '='
	Map       Kind = '%'
	Set       Kind = '~'
	Push      Kind = '>'
)

// IsAggregate reports whether a value of this kind has items. Those of a map
// are its names and values in turn.
func (k Kind) IsAggregate() bool { return k == Array || k == Map || k == Set || k == Push }

// AppendHeader appends the start of an aggregate. For a map, n counts the pairs.
func AppendHeader(b []byte, kind Kind, n int) []byte { return appendNumber(b, kind, int64(n)) }

// AppendLine appends a null, a double, a boolean or a big number.
func AppendLine(b []byte, kind Kind, text string) []byte { return appendLine(b, kind, text) }

// AppendVerbatim appends a verbatim string, which starts with a format such as "txt:".
func AppendVerbatim(b []byte, text string) []byte {
	return append(append(appendNumber(b, Verbatim, int64(len(text))), text...), '\r', '\n')
}

// readRESP3 reads the rest of a value whose first line is its kind and rest.
func (r *Reader) readRESP3(kind Kind, rest []byte, depth int) (value Value, err error) {
	switch n, isNumber := ParseInt(rest); {
	case kind == Null && len(rest) == 0:
		value.Null = true
	case kind == Double || kind == Boolean || kind == BigNumber:
		value.Text = string(rest)
	case kind == Null || !isNumber || n < 0 || n > MaxBulkLen:
		return Value{}, ProtocolError("invalid length")
	case kind == Verbatim:
		value, err = r.readBulk(n)
	case kind == Map:
		value, err = r.readArray(2*n, depth)
	default:
		value, err = r.readArray(n, depth)
	}
	value.Kind = kind
	return value, err
}
