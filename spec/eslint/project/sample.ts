// The specs lint their samples as the text of this file.
export {};
