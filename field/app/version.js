// The server writes the release and the digest of the app's files here.
export const VERSION = "unknown";
