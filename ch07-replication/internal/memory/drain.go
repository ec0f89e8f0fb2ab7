package memory

// Drain passes data to write, which must copy it, and may wipe it. Large data
// goes in pieces, so that it is not resident twice.
func Drain(data []byte, write func([]byte)) {
	for len(data) > step {
		write(data[:step])
		discard(data[:step])
		data = data[step:]
	}
	write(data)
}
