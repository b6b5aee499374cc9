/** This release names a declaration file that it does not include. It exports what `onnxruntime-common` does. */
declare module 'onnxruntime-node' {
  const onnx: typeof import('onnxruntime-common')
  export default onnx
}
