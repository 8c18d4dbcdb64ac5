-- Waits for a diagnostic, hovers there, applies the first quick fix, saves, and prints what it saw.
local PATIENCE_MS = 120000

local function ask(method, params)
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, method, params, PATIENCE_MS)))
  return assert(answer.result, vim.inspect(answer))
end

assert(vim.wait(PATIENCE_MS, function() return #vim.diagnostic.get(0) > 0 end), 'no diagnostic came')
local diagnostic = vim.diagnostic.get(0)[1]
local position = { line = diagnostic.lnum, character = diagnostic.col }
local textDocument = vim.lsp.util.make_text_document_params()
local hover = ask('textDocument/hover', { textDocument = textDocument, position = position })

local title
vim.ui.select = function(items, options, choose)
  title = options.format_item(items[1])
  choose(items[1])
end
vim.api.nvim_win_set_cursor(0, { diagnostic.lnum + 1, diagnostic.col })
vim.lsp.buf.code_action()
assert(vim.wait(PATIENCE_MS, function() return vim.bo.modified end), 'no edit came')
assert(vim.wait(PATIENCE_MS, function() return #vim.diagnostic.get(0) == 0 end), 'the diagnostic stayed')

io.stdout:write(vim.json.encode({
  code = diagnostic.code or diagnostic.user_data.lsp.code,
  hover = hover.contents.value,
  title = title,
}))
vim.cmd('silent write | qall')
