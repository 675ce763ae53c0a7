-- Connects a .kbp buffer to `kbp-synth lsp`. All such buffers share one server.

vim.bo.commentstring = "// %s"
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"

local server = { name = "kbp-synth", cmd = { "kbp-synth", "lsp" }, init_options = vim.g.kbp_options }
if vim.lsp.start then
  vim.lsp.start(server)
else
  vim.g.kbp_client = vim.g.kbp_client or vim.lsp.start_client(server)
  vim.lsp.buf_attach_client(0, vim.g.kbp_client)
end

-- Predicates are inlay hints from Neovim 0.10, and code lenses before.
if vim.lsp.inlay_hint then
  vim.lsp.inlay_hint.enable(true, { bufnr = 0 })
else
  vim.cmd("autocmd CursorHold,InsertLeave <buffer> lua vim.lsp.codelens.refresh()")
end
