<?php
// Apache refuses an encoded slash in a path.
if (stripos(explode('?', $_SERVER['REQUEST_URI'])[0], '%2F') !== false) {
    http_response_code(404);
    exit('<html>Not Found</html>');
}
// What a web server's rewrite rules do: all that is no file goes to index.php.
if (is_file(__DIR__ . parse_url($_SERVER['REQUEST_URI'], PHP_URL_PATH))) {
    return false;
}
$_SERVER['SCRIPT_NAME'] = $_SERVER['PHP_SELF'] = '/index.php';
unset($_SERVER['PATH_INFO']);
require __DIR__ . '/index.php';
