-- Edits a grammar and a file of its language in Neovim, in an empty folder.

local function wait_for(what, holds)
  assert(vim.wait(30000, holds, 10), "timed out waiting for " .. what)
end

local function messages(buffer)
  return table.concat(vim.tbl_map(function(own) return own.message end, vim.diagnostic.get(buffer)), "\n")
end

local function ask(method, params)
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 30000))
  return answer.result
end

local function steps()
  vim.fn.mkdir("grammars")
  vim.fn.writefile({ "[rules]", [[stmt = "'😀' itme*"]], [[item = "'go'"]] }, "grammars/tiny.toml")
  vim.cmd("edit grammars/tiny.toml")
  local grammar = vim.api.nvim_get_current_buf()
  wait_for("a wrong name", function() return messages(grammar):find("did you mean `item`") end)
  assert(vim.diagnostic.get(grammar)[1].col == #[[stmt = "'😀' ]])

  vim.api.nvim_win_set_cursor(0, { 2, 16 })
  local params = vim.lsp.util.make_range_params(0, "utf-16")
  params.context = { diagnostics = {} }
  vim.lsp.util.apply_workspace_edit(ask("codeAction", params)[1].edit, "utf-16")
  wait_for("the fix", function() return messages(grammar) == "" end)
  assert(ask("hover", vim.lsp.util.make_position_params(0, "utf-16")).contents.value:find("FIRST +'go'"))
  vim.lsp.buf.rename("step")
  wait_for("the new name", function() return vim.fn.getline(3) == [[step = "'go'"]] end)
  assert(vim.fn.getline(2) == [[stmt = "'😀' step*"]])
  vim.cmd("write")

  vim.fn.writefile({ "😀 go stop" }, "a.tiny")
  vim.cmd("edit a.tiny")
  local program = vim.api.nvim_get_current_buf()
  wait_for("a syntax error", function() return messages(program):find("expected 'go'") end)
  assert(vim.diagnostic.get(program)[1].col == #"😀 go ")
  vim.api.nvim_win_set_cursor(0, { 1, 5 })
  assert(ask("completion", vim.lsp.util.make_position_params(0, "utf-16"))[1].label == "go")

  vim.api.nvim_buf_set_lines(grammar, 2, 3, true, { [[step = "'go' | 'stop'"]] })
  vim.api.nvim_buf_call(grammar, function() vim.cmd("write") end)
  wait_for("the saved grammar", function() return messages(program) == "" end)
end

local passed, why = pcall(steps)
io.stderr:write(passed and "all steps passed\n" or why)
vim.cmd(passed and "qall!" or "cquit")
