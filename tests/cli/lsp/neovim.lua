-- A user's session in Neovim, with the plugin in editors/nvim. It starts in top.kbp, which extends base.kbp.

local PATIENCE = 120000

local function await(what, condition)
  assert(vim.wait(PATIENCE, condition, 20), "never happened: " .. what)
end

local function attached()
  await("the server attaches", function()
    local clients = vim.lsp.get_clients and vim.lsp.get_clients({ bufnr = 0 }) or vim.lsp.buf_get_clients(0)
    local _, client = next(clients)
    return client and client.initialized
  end)
end

local function ask(service)
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  params.options = { tabSize = 4, insertSpaces = true }
  local _, response = next(vim.lsp.buf_request_sync(0, "textDocument/" .. service, params, PATIENCE))
  return response.result
end

local function has(value, wanted)
  return vim.inspect(value):find(wanted, 1, true) ~= nil
end

local function session()
  attached()
  assert(vim.fn.synIDattr(vim.fn.synID(2, 1, 1), "name") == "kbpKeyword", "`spec` is coloured")

  vim.lsp.util.apply_text_edits(ask("formatting"), vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("write")
  vim.api.nvim_win_set_cursor(0, { 2, 8 })
  assert(has(ask("hover"), "Observed by a."), "hover says who observes x")
  assert(has(ask("completion"), 'label = "x"'), "x is offered")

  vim.lsp.buf.definition()
  await("the jump to the base", function()
    return vim.fn.expand("%:t") == "base.kbp" and vim.fn.line(".") == 2
  end)
  attached()
  assert(has(ask("documentSymbol"), 'name = "sees"'), "the outline has the test")
  await("the predicate", function()
    return has(ask("codeLens"), "<=> x")
  end)

  vim.api.nvim_buf_set_lines(0, 3, 4, true, { "    observes y;" })
  await("the error", function()
    local first = vim.diagnostic.get(0)[1]
    return first and first.lnum == 3 and first.col == 13 and has(first.message, "unknown name `y`")
  end)
  vim.api.nvim_buf_set_lines(0, 3, 4, true, {})
  await("the new predicate", function()
    return has(ask("codeLens"), "<=> false") and #vim.diagnostic.get(0) == 0
  end)
end

local passed, reason = pcall(session)
if not passed then
  io.stderr:write(tostring(reason), "\n")
end
vim.cmd(passed and "qall!" or "cquit")
