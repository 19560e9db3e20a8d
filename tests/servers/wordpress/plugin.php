<?php
// Makes the site misbehave as real ones do, when a request's X-Quirks header asks.
$quirks = explode(' ', $_SERVER['HTTP_X_QUIRKS'] ?? '');

if (getenv('PLAIN_PERMALINKS')) {
    add_filter('pre_option_permalink_structure', '__return_empty_string');
    // Not empty, or WordPress would save new rules over those of the other server.
    add_filter('pre_option_rewrite_rules', fn() => ['^none$' => 'index.php']);
}
add_filter('pre_wp_mail', '__return_true');
add_filter('comment_flood_filter', '__return_false', 99);
// Every page of the site looks the same.
add_action('template_redirect', function () {
    exit('<!doctype html><html><body>The Potting Shed</body></html>');
}, 0);

// Many hosts do this.
if (in_array($_SERVER['REQUEST_METHOD'] ?? '', ['PUT', 'PATCH', 'DELETE'])) {
    http_response_code(405);
    exit('<html>Not allowed</html>');
}

add_filter('rest_pre_serve_request', function ($served) use ($quirks) {
    if (in_array('no-totals', $quirks)) {
        header_remove('X-WP-Total');
        header_remove('X-WP-TotalPages');
    }
    if (in_array('no-link', $quirks)) {
        header_remove('Link');
    }
    return $served;
});

if (in_array('noise', $quirks)) {
    // Output this early sends the headers, with a status of 200.
    while (ob_get_level()) {
        ob_end_flush();
    }
    echo "\u{FEFF}<br />\n<b>Notice</b>:  Undefined index [\"x\"] in <b>plugin.php</b> on line <b>3</b><br />\n";
    flush();
    register_shutdown_function(fn() => print("\n<!-- cached {\"in\": 0.2} -->"));
}

if (in_array('hide-rows', $quirks)) {
    add_filter('the_posts', fn($posts) => array_values(
        array_filter($posts, fn($post) => $post->ID < 1205 || $post->ID > 1225)
    ));
}

if (in_array('no-batch', $quirks)) {
    add_filter('rest_endpoints', fn($routes) => array_diff_key($routes, ['/batch/v1' => 0]));
}

if (in_array('small-batch', $quirks)) {
    add_filter('rest_get_max_batch_size', fn() => 4);
}

if (in_array('late-notice', $quirks)) {
    register_shutdown_function(fn() => print("<br />\n<b>Warning</b>:  Too late in <b>plugin.php</b> on line <b>9</b><br />\n"));
}

if (in_array('slow-upload', $quirks)) {
    add_action('rest_after_insert_attachment', fn() => usleep(1500000));
}

// As a database may when the sort key has ties: each page has an order of its own.
if (in_array('ties', $quirks) && ($_GET['orderby'] ?? '') !== 'id') {
    add_filter('posts_orderby', fn() => sprintf('RAND(%d)', $_GET['page'] ?? 1));
}

add_action('rest_api_init', function () {
    $routes = [
        'done' => ['code' => 'done', 'message' => 'Done.', 'data' => null],
        'keyed' => new WP_Error('no_api_key', 'No key.', ['status' => 401]),
        'all' => [['name' => 'a'], ['name' => 'b']],
    ];
    foreach ($routes as $name => $reply) {
        register_rest_route('lab/v1', $name, ['permission_callback' => '__return_true', 'callback' => fn() => $reply]);
    }
});

// As ACF does: a field whose required member has to come with any other.
add_action('rest_api_init', fn() => register_rest_field('page', 'acf', [
    'schema' => ['type' => 'object', 'properties' => [
        'writer' => ['type' => 'string', 'required' => true],
        'year' => ['type' => 'string', 'required' => true],
        'shelf' => ['type' => 'string'],
        'copies' => ['type' => 'integer'],
    ]],
    'get_callback' => fn($page) => (get_post_meta($page['id'], 'acf', true) ?: [])
        + ['writer' => '', 'year' => '', 'shelf' => '', 'copies' => ''],
    'update_callback' => fn($acf, $page) => update_post_meta($page->ID, 'acf', $acf + (get_post_meta($page->ID, 'acf', true) ?: [])),
]));

// As WooCommerce does: a key that counts on its own routes only, and text that is raw in writes.
function has_shop_key() {
    return ($_SERVER['PHP_AUTH_USER'] ?? '') === 'ck_1' && $_SERVER['PHP_AUTH_PW'] === 'cs_1';
}
add_filter('rest_authentication_errors', function ($error) {
    $route = $GLOBALS['wp']->query_vars['rest_route'];
    if (!has_shop_key()) return $error;
    return str_starts_with($route, '/shop/') ?: new WP_Error('invalid_username', 'Unknown user.', ['status' => 401]);
}, 1);
function product($id, $is_raw) {
    $product = get_option("product_$id") ?: ['name' => "Spade $id", 'description' => 'See [pictures]', 'stock' => 50, 'edits' => 0];
    $html = '<p>' . str_replace('[pictures]', '<img>', $product['description']) . '</p>';
    return ['id' => $id, 'date_modified' => gmdate('c', $product['edits']), 'description' => $is_raw ? $product['description'] : $html] + $product;
}
add_action('rest_api_init', function () {
    $add = fn($route, $callback, $methods = 'GET') => register_rest_route(explode('/', $route)[0] . '/v1', strstr($route, '/'), [
        'methods' => $methods,
        'callback' => $callback,
        'permission_callback' => fn() => !str_starts_with($route, 'shop/') || has_shop_key(),
    ]);
    $add('shop/products', fn($request) => $request['page'] > 1 ? [] : [product(1, false), product(2, false)]);
    $add('shop/products/(?P<id>[12])', function ($request) {
        $id = (int) $request['id'];
        if ($request->get_method() === 'GET') return product($id, $request['context'] === 'edit');
        $old = product($id, true);
        update_option("product_$id", ['edits' => $old['edits'] + 1] + $request->get_json_params() + $old);
        return product($id, true);
    }, 'GET, POST');

    // Records behind an envelope, by a code, and with no list at all.
    $missing = new WP_Error('no_such_record', 'None.', ['status' => 404]);
    $add('lab/events', fn() => ['events' => [['id' => 11]], 'total' => 1]);
    $add('lab/zones', fn() => [['code' => 'Eu'], ['code' => 'As']]);
    $add('lab/zones/(?P<code>[A-Za-z]+)', fn($request) => $request['code'] === 'Eu' ? ['code' => 'Eu'] : $missing);
    foreach (['events', 'unlisted'] as $name) {
        $add("lab/$name/(?P<id>\d+)", fn($request) => $request['id'] === '11' ? ['id' => 11, 'slug' => 'fair'] : $missing);
    }
});

// As a proxy may.
if (in_array('text-errors', $quirks)) {
    add_filter('rest_pre_serve_request', fn($served, $reply) => $served || $reply->is_error() && print('Not found'), 10, 2);
}

if (in_array('upload-crash', $quirks)) {
    // Where images are resized.
    add_filter('wp_generate_attachment_metadata', function () {
        status_header(503);
        exit('<html>Out of memory</html>');
    });
}

// What plugins add: a type with a public email, a field that few may write, and a translation.
add_action('init', function () use ($quirks) {
    register_post_type('grower', ['public' => true, 'show_in_rest' => true, 'rest_base' => 'growers', 'supports' => ['title']]);
    register_rest_field('grower', 'email', ['get_callback' => fn() => 'grower@example.com']);
    register_post_meta('post', 'mood', ['show_in_rest' => true, 'single' => true, 'type' => 'string']);
    register_post_meta('post', 'locked', [
        'show_in_rest' => true, 'single' => true, 'type' => 'string', 'auth_callback' => fn() => !in_array('locked-meta', $quirks),
    ]);
});
if (($_GET['lang'] ?? '') === 'fr') {
    add_filter('the_title', fn($title) => "Le $title");
}

add_action('rest_api_init', fn() => register_rest_route('tests', '/reset', [
    'methods' => 'POST',
    'permission_callback' => '__return_true',
    'callback' => function () {
        global $wpdb;
        $wpdb->query("DELETE FROM $wpdb->posts WHERE post_name LIKE 'bulk-%'");
        foreach ($wpdb->get_col("SELECT ID FROM $wpdb->posts WHERE ID > 1231") as $id) {
            wp_delete_post($id, true);
        }
        foreach ($wpdb->get_results("SELECT term_id, taxonomy FROM $wpdb->term_taxonomy WHERE term_id > 4") as $term) {
            wp_delete_term($term->term_id, $term->taxonomy);
        }
        $wpdb->query("DELETE FROM $wpdb->comments");
        update_option('blogname', 'The Potting Shed');
        update_option('blogdescription', '');
        update_option('active_plugins', []);
        array_map('delete_option', ['product_1', 'product_2']);
        return true;
    },
]));

// Fills the site up to 10,000 posts.
add_action('rest_api_init', fn() => register_rest_route('tests', '/bulk', [
    'methods' => 'POST',
    'permission_callback' => '__return_true',
    'callback' => fn() => $GLOBALS['wpdb']->query(
        "INSERT INTO {$GLOBALS['wpdb']->posts} (post_author, post_date, post_date_gmt, post_title, post_name,
            post_content, post_excerpt, to_ping, pinged, post_content_filtered)
        SELECT 1, '2020-01-01', '2020-01-01', RPAD(CONCAT('Post ', seq, ' '), 85, 'x'), CONCAT('bulk-', seq), '', '', '', '', ''
        FROM seq_1_to_9769"
    ),
]));
