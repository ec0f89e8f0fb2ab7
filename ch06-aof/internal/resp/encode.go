package resp

import "strconv"

// Text is either form of a run of bytes, so that callers need not convert.
type Text interface{ string | []byte }

// AppendSimple appends a simple string.
func AppendSimple(b []byte, text string) []byte { return appendLine(b, Simple, text) }

// AppendError appends an error. By custom its first word is a code, such as ERR.
func AppendError(b []byte, text string) []byte { return appendLine(b, Error, text) }

// AppendInt appends an integer.
func AppendInt(b []byte, n int64) []byte { return appendNumber(b, Integer, n) }

// AppendBulk appends a bulk string.
func AppendBulk[T Text](b []byte, data T) []byte {
	b = appendNumber(b, Bulk, int64(len(data)))
	b = append(b, data...)
	return append(b, '\r', '\n')
}

// AppendArray appends the header of an array. The caller appends n values.
func AppendArray(b []byte, n int) []byte { return appendNumber(b, Array, int64(n)) }

// AppendNull appends the null bulk string.
func AppendNull(b []byte) []byte { return append(b, "$-1\r\n"...) }

// AppendNullArray appends the null array, which is not the empty array.
func AppendNullArray(b []byte) []byte { return append(b, "*-1\r\n"...) }

// AppendCommand appends a request.
func AppendCommand[T Text](b []byte, args ...T) []byte {
	b = AppendArray(b, len(args))
	for _, arg := range args {
		b = AppendBulk(b, arg)
	}
	return b
}

func appendNumber(b []byte, kind Kind, n int64) []byte {
	b = strconv.AppendInt(append(b, byte(kind)), n, 10)
	return append(b, '\r', '\n')
}

// appendLine turns CR and LF into spaces. Errors quote what the client sent,
// and a line end in there would pass for the start of a second reply.
func appendLine(b []byte, kind Kind, text string) []byte {
	b = append(b, byte(kind))
	for i := range len(text) {
		char := text[i]
		if char == '\r' || char == '\n' {
			char = ' '
		}
		b = append(b, char)
	}
	return append(b, '\r', '\n')
}
